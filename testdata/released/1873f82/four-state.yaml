version: 1
name: four-state
description: Exact majority. Strong opinions cancel, and the survivors convert the weak.
source: "Bénézit, Thiran and Vetterli, Interval consensus: from quantized gossip to voting (2009); Draief and Vojnović, Convergence speed of binary interval consensus (2012)"
# With a lead of one node, that node has to meet every other.
max_time: 20 * n * ln(n)
symmetric: true
states:
  A: {belief: 0}
  B: {belief: 1}
  a: {belief: 0}
  b: {belief: 1}
initial: {0: A, 1: B}
interactions:
  - A + B -> a + b
  - A + b -> A + a
  - B + a -> B + b
