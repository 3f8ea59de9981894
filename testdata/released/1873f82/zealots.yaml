version: 1
name: zealots
description: Three-state with a share z of zealots, who believe 1 for ever. The goal is that they win everyone over.
source: "After Xie, Sreenivasan, Korniss, Zhang, Lim and Szymanski, Social consensus through the influence of committed minorities (2011)"
params:
  z: 0.2
states:
  A: {belief: 0}
  B: {belief: 1}
  U: {belief: none}
  Z: {belief: 1} # calls as B does, and never changes
initial: {0: A, 1: B}
start:
  - {state: Z, nodes: ceil(z * n)}
goal: {winner: 1}
interactions:
  - A + B -> A + U
  - B + A -> B + U
  - A + U -> A + A
  - B + U -> B + B
  - Z + A -> Z + U
  - Z + U -> Z + B
