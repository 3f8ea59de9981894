# The calls until the first change are too many for a 64-bit integer.
states: {A: {belief: 0}, B: {belief: 1}}
initial: {0: A, 1: B}
interactions: [A + B -> 2B @ 1e-25]
