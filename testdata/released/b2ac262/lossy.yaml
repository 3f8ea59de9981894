# Chances in a table: as decimals that add up to 1, as fractions, and tiny.
states: {A: {belief: 0}, B: {belief: 1}, U: {belief: none}}
initial: {0: A, 1: B}
symmetric: true
interactions:
  - A + B -> A + U @ 0.1
  - A + B -> U + B @ 0.1
  - A + B -> 2U @ 0.8
  - A + U -> 2A @ 1/3
  - B + U -> 2B @ 1/3
  - A + A -> A + U @ 1e-30
