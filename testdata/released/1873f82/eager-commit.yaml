version: 1
name: eager-commit
description: "A lesson: a node that commits after two agreeing replies may commit wrongly, and at large n some node does."
source: "A teaching example for the lemma on aware states in Fanti, Holden, Peres and Ranade (2020)"
ignore: [stuck-state] # they are the point
states:
  A: {belief: 0}
  A1: {belief: 0} # one agreeing reply
  A2: {belief: 0, initiates: false} # committed
  B: {belief: 1}
  B1: {belief: 1}
  B2: {belief: 1, initiates: false}
initial: {0: A, 1: B}
interactions:
  - A + A -> A1 + A
  - A1 + A -> A2 + A
  - A1 + A1 -> A2 + A1
  - B + B -> B1 + B
  - B1 + B -> B2 + B
  - B1 + B1 -> B2 + B1
  - A + B -> B + B
  - B + A -> A + A
  - A1 + B -> A + B
  - B1 + A -> B + A
  - A + B2 -> B2 + B2
  - A1 + B2 -> B2 + B2
  - B + B2 -> B2 + B2
  - B1 + B2 -> B2 + B2
  - A + A2 -> A2 + A2
  - A1 + A2 -> A2 + A2
  - B + A2 -> A2 + A2
  - B1 + A2 -> A2 + A2
