version: 1
name: quiet-blank
description: "A lesson: blank nodes that keep quiet save little, as each must then be found by a call."
source: "A teaching example for case (i) of the lower bound in Fanti, Holden, Peres and Ranade (2020)"
states:
  A: {belief: 0}
  B: {belief: 1}
  U: {belief: none, initiates: false}
initial: {0: A, 1: B}
interactions:
  - A + B -> A + U
  - B + A -> B + U
  - A + U -> A + A
  - B + U -> B + B
