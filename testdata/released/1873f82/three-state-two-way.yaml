version: 1
name: three-state-two-way
description: Opposite opinions blank each other, and an opinion converts a blank at either end of a call.
source: "After Angluin, Aspnes and Eisenstat, A simple population protocol for fast robust approximate majority (2008)"
symmetric: true
states:
  A: {belief: 0}
  B: {belief: 1}
  U: {belief: none}
initial: {0: A, 1: B}
interactions:
  - A + B -> U + U
  - A + U -> A + A
  - B + U -> B + B
