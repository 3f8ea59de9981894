version: 1
name: voter
description: A caller copies the responder's belief. It is right only with probability p, and takes about n² calls.
source: "Hassin and Peleg, Distributed probabilistic polling and applications to proportionate agreement (2001)"
# The count of ones is a fair walk, which wanders for a time of order n.
max_time: 20 * n
states:
  A: {belief: 0}
  B: {belief: 1}
initial: {0: A, 1: B}
interactions:
  - A + B -> B + B
  - B + A -> A + A
