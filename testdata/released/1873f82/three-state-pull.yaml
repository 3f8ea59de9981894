version: 1
name: three-state-pull
description: A caller goes blank on meeting the other opinion, and a blank caller copies the responder.
source: "Perron, Vasudevan and Vojnović, Using three states for binary consensus on complete graphs (2009)"
states:
  A: {belief: 0}
  B: {belief: 1}
  U: {belief: none}
initial: {0: A, 1: B}
interactions:
  - A + B -> U + B
  - B + A -> U + A
  - U + A -> A + A
  - U + B -> B + B
