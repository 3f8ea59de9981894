version: 1
name: uneven-table
description: Strong and weak beliefs, with rules that change both nodes and treat the two bits differently.
states:
  A: {belief: 0}
  a: {belief: 0}
  U: {belief: none}
  b: {belief: 1}
  B: {belief: 1}
initial: {0: A, 1: B}
interactions:
  - A + B -> a + b
  - B + A -> b + U
  - A + b -> A + U
  - B + a -> B + U
  - a + b -> U + U
  - b + a -> U + U @ 0.5
  - A + U -> A + a
  - B + U -> B + b
  - a + U -> a + a
  - b + U -> b + b
  - a + a -> A + a
  - b + b -> B + B @ 0.5
