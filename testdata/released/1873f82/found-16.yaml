# analyze search --states 3..16 --n 1000000 --p 0.7 --seed 1
# A name gives the role (call or wait) and the belief (0, 1, or U for none).
version: 1
name: found-16
description: "The cheapest table found with 16 states, for n = 1,000,000 and p = 0.7."
source: "Found by popbound: analyze search --states 3..16 --n 1000000 --p 0.7 --seed 1"
model: async
states:
  call0_a: {belief: 0}
  call0_b: {belief: 0}
  call0_c: {belief: 0}
  wait0_a: {belief: 0, initiates: false}
  wait0_b: {belief: 0, initiates: false}
  wait0_c: {belief: 0, initiates: false}
  wait0_d: {belief: 0, initiates: false}
  call1_a: {belief: 1}
  call1_b: {belief: 1}
  call1_c: {belief: 1}
  wait1_a: {belief: 1, initiates: false}
  wait1_b: {belief: 1, initiates: false}
  wait1_c: {belief: 1, initiates: false}
  wait1_d: {belief: 1, initiates: false}
  callU: {belief: none}
  waitU: {belief: none, initiates: false}
initial: {0: call0_a, 1: call1_a}
interactions:
  - call0_a + call0_a -> call0_a + call0_b
  - call0_a + call0_b -> call0_b + call0_b
  - call0_a + call0_c -> call0_c + call0_c
  - call0_a + wait0_a -> wait0_a + wait0_a
  - call0_a + wait0_b -> wait0_a + wait0_b
  - call0_a + wait0_c -> wait0_a + wait0_c
  - call0_a + wait0_d -> wait0_a + wait0_d
  - call0_a + call1_a -> waitU + waitU
  - call0_a + call1_b -> call1_a + call1_a
  - call0_a + call1_c -> call1_a + call1_b
  - call0_a + wait1_a -> waitU + call1_c
  - call0_a + wait1_b -> waitU + call1_c
  - call0_a + wait1_c -> waitU + wait1_c
  - call0_a + wait1_d -> callU + call1_c
  - call0_a + callU -> call0_a + call0_a
  - call0_a + waitU -> call0_a + call0_a
  - call0_b + call0_a -> call0_b + call0_b
  - call0_b + call0_b -> call0_c + call0_c
  - call0_b + call0_c -> call0_c + call0_c
  - call0_b + wait0_a -> wait0_a + wait0_a
  - call0_b + wait0_b -> wait0_a + wait0_b
  - call0_b + wait0_c -> wait0_d + wait0_c
  - call0_b + wait0_d -> call0_b + call0_b
  - call0_b + call1_a -> call0_a + call0_a
  - call0_b + call1_b -> call0_a + waitU
  - call0_b + call1_c -> call1_a + call1_a
  - call0_b + wait1_a -> waitU + call1_c
  - call0_b + wait1_b -> waitU + call1_a
  - call0_b + wait1_c -> waitU + call1_c
  - call0_b + wait1_d -> call0_b + call0_a
  - call0_b + callU -> call0_b + call0_b
  - call0_b + waitU -> call0_b + call0_a
  - call0_c + call0_a -> call0_c + call0_c
  - call0_c + call0_b -> call0_c + call0_c
  - call0_c + call0_c -> wait0_a + wait0_a
  - call0_c + wait0_a -> wait0_a + wait0_a
  - call0_c + wait0_b -> wait0_a + wait0_b
  - call0_c + wait0_c -> wait0_a + wait0_a
  - call0_c + wait0_d -> wait0_a + wait0_c
  - call0_c + call1_a -> call0_a + call0_b
  - call0_c + call1_b -> call0_a + call0_b
  - call0_c + call1_c -> call0_a + call0_a
  - call0_c + wait1_a -> waitU + waitU
  - call0_c + wait1_b -> waitU + call1_b
  - call0_c + wait1_c -> call0_c + callU
  - call0_c + wait1_d -> call0_a + call0_b
  - call0_c + callU -> call0_c + call0_c
  - call0_c + waitU -> call0_c + call0_c
  - call1_a + call0_a -> waitU + waitU
  - call1_a + call0_b -> call0_a + call0_a
  - call1_a + call0_c -> call0_a + call0_b
  - call1_a + wait0_a -> waitU + call0_c
  - call1_a + wait0_b -> waitU + call0_c
  - call1_a + wait0_c -> waitU + wait0_c
  - call1_a + wait0_d -> callU + call0_c
  - call1_a + call1_a -> call1_a + call1_b
  - call1_a + call1_b -> call1_b + call1_b
  - call1_a + call1_c -> call1_c + call1_c
  - call1_a + wait1_a -> wait1_a + wait1_a
  - call1_a + wait1_b -> wait1_a + wait1_b
  - call1_a + wait1_c -> wait1_a + wait1_c
  - call1_a + wait1_d -> wait1_a + wait1_d
  - call1_a + callU -> call1_a + call1_a
  - call1_a + waitU -> call1_a + call1_a
  - call1_b + call0_a -> call1_a + call1_a
  - call1_b + call0_b -> call1_a + waitU
  - call1_b + call0_c -> call0_a + call0_a
  - call1_b + wait0_a -> waitU + call0_c
  - call1_b + wait0_b -> waitU + call0_a
  - call1_b + wait0_c -> waitU + call0_c
  - call1_b + wait0_d -> call1_b + call1_a
  - call1_b + call1_a -> call1_b + call1_b
  - call1_b + call1_b -> call1_c + call1_c
  - call1_b + call1_c -> call1_c + call1_c
  - call1_b + wait1_a -> wait1_a + wait1_a
  - call1_b + wait1_b -> wait1_a + wait1_b
  - call1_b + wait1_c -> wait1_d + wait1_c
  - call1_b + wait1_d -> call1_b + call1_b
  - call1_b + callU -> call1_b + call1_b
  - call1_b + waitU -> call1_b + call1_a
  - call1_c + call0_a -> call1_a + call1_b
  - call1_c + call0_b -> call1_a + call1_b
  - call1_c + call0_c -> call1_a + call1_a
  - call1_c + wait0_a -> waitU + waitU
  - call1_c + wait0_b -> waitU + call0_b
  - call1_c + wait0_c -> call1_c + callU
  - call1_c + wait0_d -> call1_a + call1_b
  - call1_c + call1_a -> call1_c + call1_c
  - call1_c + call1_b -> call1_c + call1_c
  - call1_c + call1_c -> wait1_a + wait1_a
  - call1_c + wait1_a -> wait1_a + wait1_a
  - call1_c + wait1_b -> wait1_a + wait1_b
  - call1_c + wait1_c -> wait1_a + wait1_a
  - call1_c + wait1_d -> wait1_a + wait1_c
  - call1_c + callU -> call1_c + call1_c
  - call1_c + waitU -> call1_c + call1_c
  - callU + call0_a -> call0_a + call0_a
  - callU + call0_b -> call0_a + call0_b
  - callU + call0_c -> call0_c + call0_c
  - callU + wait0_a -> wait0_a + wait0_a
  - callU + wait0_b -> wait0_b + wait0_b
  - callU + wait0_c -> wait0_d + wait0_c
  - callU + wait0_d -> call0_a + wait0_d
  - callU + call1_a -> call1_a + call1_a
  - callU + call1_b -> call1_a + call1_b
  - callU + call1_c -> call1_c + call1_c
  - callU + wait1_a -> wait1_a + wait1_a
  - callU + wait1_b -> wait1_b + wait1_b
  - callU + wait1_c -> wait1_d + wait1_c
  - callU + wait1_d -> call1_a + wait1_d
  - callU + callU -> waitU + waitU
  - callU + waitU -> waitU + waitU
idle:
  - wait0_a -> wait0_b @ 1/2
  - wait0_b -> wait0_a @ 1/2
  - wait0_b -> wait0_c @ 1/2
  - wait0_c -> wait0_a @ 1/2
  - wait0_c -> wait0_d @ 1/2
  - wait1_a -> wait1_b @ 1/2
  - wait1_b -> wait1_a @ 1/2
  - wait1_b -> wait1_c @ 1/2
  - wait1_c -> wait1_a @ 1/2
  - wait1_c -> wait1_d @ 1/2
  - waitU -> callU
