# analyze search --states 3..16 --n 1000000 --p 0.7 --seed 1
# A name gives the role (call or wait) and the belief (0, 1, or U for none).
version: 1
name: found-8
description: "The cheapest table found with 8 states, for n = 1,000,000 and p = 0.7."
source: "Found by popbound: analyze search --states 3..16 --n 1000000 --p 0.7 --seed 1"
model: async
states:
  call0_a: {belief: 0}
  call0_b: {belief: 0}
  wait0_a: {belief: 0, initiates: false}
  wait0_b: {belief: 0, initiates: false}
  call1_a: {belief: 1}
  call1_b: {belief: 1}
  wait1_a: {belief: 1, initiates: false}
  wait1_b: {belief: 1, initiates: false}
initial: {0: call0_a, 1: call1_a}
interactions:
  - call0_a + call0_a -> call0_b + call0_a
  - call0_a + call0_b -> call0_b + call0_b
  - call0_a + wait0_a -> wait0_a + wait0_a
  - call0_a + wait0_b -> wait0_b + wait0_b
  - call0_a + call1_b -> call1_a + call1_a
  - call0_a + wait1_a -> call1_b + call1_b
  - call0_a + wait1_b -> wait1_a + wait1_a
  - call0_b + call0_a -> call0_b + call0_b
  - call0_b + call0_b -> wait0_a + wait0_a
  - call0_b + wait0_a -> wait0_b + wait0_b
  - call0_b + wait0_b -> wait0_b + wait0_b
  - call0_b + call1_a -> call0_a + call0_a
  - call0_b + call1_b -> call0_a + call0_a
  - call0_b + wait1_a -> call1_a + call1_a
  - call0_b + wait1_b -> call1_b + call1_b
  - call1_a + call0_b -> call0_a + call0_a
  - call1_a + wait0_a -> call0_b + call0_b
  - call1_a + wait0_b -> wait0_a + wait0_a
  - call1_a + call1_a -> call1_b + call1_a
  - call1_a + call1_b -> call1_b + call1_b
  - call1_a + wait1_a -> wait1_a + wait1_a
  - call1_a + wait1_b -> wait1_b + wait1_b
  - call1_b + call0_a -> call1_a + call1_a
  - call1_b + call0_b -> call1_a + call1_a
  - call1_b + wait0_a -> call0_a + call0_a
  - call1_b + wait0_b -> call0_b + call0_b
  - call1_b + call1_a -> call1_b + call1_b
  - call1_b + call1_b -> wait1_a + wait1_a
  - call1_b + wait1_a -> wait1_b + wait1_b
  - call1_b + wait1_b -> wait1_b + wait1_b
idle:
  - wait0_a -> call0_b @ 1/2
  - wait0_b -> wait0_a @ 1/2
  - wait1_a -> call1_b @ 1/2
  - wait1_b -> wait1_a @ 1/2
