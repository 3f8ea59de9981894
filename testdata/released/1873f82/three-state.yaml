version: 1
name: three-state
description: A caller blanks a disagreeing responder and converts a blank one.
source: "Angluin, Aspnes and Eisenstat, A simple population protocol for fast robust approximate majority (2008)"
states:
  A: {belief: 0}
  B: {belief: 1}
  U: {belief: none}
initial: {0: A, 1: B}
interactions:
  - A + B -> A + U
  - B + A -> B + U
  - A + U -> A + A
  - B + U -> B + B
