# X arises slowly, and two of them turn into Y. The rule X + X becomes possible
# at a moment when no state arises or dies out.
states: {A: {belief: 0}, B: {belief: 0}, X: {belief: 0}, Y: {belief: 1}}
initial: {0: A, 1: B}
interactions:
  - B + B -> X + B @ 0.001
  - X + X -> 2Y
