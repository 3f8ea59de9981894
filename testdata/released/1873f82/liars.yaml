version: 1
name: liars
description: Three-state with a share z of liars, who contradict everyone they call. The goal is that 90% of the others become right.
source: "After Angluin, Aspnes and Eisenstat, A simple population protocol for fast robust approximate majority (2008)"
params:
  z: 0.05
  most: 0.9
states:
  A: {belief: 0}
  B: {belief: 1}
  U: {belief: none}
  L: {belief: none} # shows A a 1, and B a 0
initial: {0: A, 1: B}
start:
  - {state: L, nodes: ceil(z * n)}
# The liars never stop, so no share holds for ever.
goal: {exempt: [L], share: most, holds: once}
interactions:
  - A + B -> A + U
  - B + A -> B + U
  - A + U -> A + A
  - B + U -> B + B
  - L + A -> L + U
  - L + B -> L + U
