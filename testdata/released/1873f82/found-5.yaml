# analyze search --states 3..16 --n 1000000 --p 0.7 --seed 1
# A name gives the role (call or wait) and the belief (0, 1, or U for none).
version: 1
name: found-5
description: "The cheapest table found with 5 states, for n = 1,000,000 and p = 0.7."
source: "Found by popbound: analyze search --states 3..16 --n 1000000 --p 0.7 --seed 1"
model: async
states:
  call0: {belief: 0}
  wait0: {belief: 0, initiates: false}
  call1: {belief: 1}
  wait1: {belief: 1, initiates: false}
  callU: {belief: none}
initial: {0: call0, 1: call1}
interactions:
  - call0 + call0 -> wait0 + wait0
  - call0 + wait0 -> wait0 + wait0
  - call0 + call1 -> callU + callU
  - call0 + wait1 -> call1 + call1
  - call0 + callU -> call0 + call0
  - call1 + call0 -> callU + callU
  - call1 + wait0 -> call0 + call0
  - call1 + call1 -> wait1 + wait1
  - call1 + wait1 -> wait1 + wait1
  - call1 + callU -> call1 + call1
  - callU + call0 -> call0 + call0
  - callU + wait0 -> call0 + call0
  - callU + call1 -> call1 + call1
  - callU + wait1 -> call1 + call1
idle:
  - wait0 -> call0 @ 1/2
  - wait1 -> call1 @ 1/2
