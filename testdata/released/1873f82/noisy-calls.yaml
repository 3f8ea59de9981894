version: 1
name: noisy-calls
description: Three-state over a channel that flips the caller's bit with chance q. The goal is that 90% become right.
source: "After Angluin, Aspnes and Eisenstat, A simple population protocol for fast robust approximate majority (2008)"
params:
  q: 0.001
  most: 0.9
states:
  A: {belief: 0}
  B: {belief: 1}
  U: {belief: none}
initial: {0: A, 1: B}
# The noise never stops, so no share holds for ever.
goal: {share: most, holds: once}
interactions:
  # The bit arrives as it was sent.
  - A + B -> A + U @ 1 - q
  - B + A -> B + U @ 1 - q
  - A + U -> A + A @ 1 - q
  - B + U -> B + B @ 1 - q
  # It is flipped.
  - A + A -> A + U @ q
  - B + B -> B + U @ q
  - A + U -> A + B @ q
  - B + U -> B + A @ q
