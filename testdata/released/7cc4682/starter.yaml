# A protocol for popbound. Try:
#   analyze check THIS_FILE       what it must cost, and what it does cost
#   analyze validate THIS_FILE    errors, warnings and the expect block
# For counters whose size depends on n, see `analyze specs fhpr-polling`.
version: 1
name: my-protocol
description: A caller blanks a disagreeing responder and converts a blank one.
model: async # or sync, in which a call to a node that is calling is rejected

# A belief is 0, 1 or none. A state calls on every ring unless it has
# `initiates: false`.
states:
  zero: {belief: 0}
  one: {belief: 1}
  blank: {belief: none}

# The state in which a node starts, by its input bit.
initial: {0: zero, 1: one}

# caller + responder -> caller + responder. A pair not listed keeps its states.
interactions:
  - zero + one -> zero + blank
  - one + zero -> one + blank
  - zero + blank -> zero + zero
  - one + blank -> one + one

# What a state that does not initiate does on its ring, as `state -> state`.
idle: []

# What CI enforces. Other keys: max_states, passive, terminal.
expect:
  regime: low
  verdict: superlinear
  max_bits: 2
  aware: false
