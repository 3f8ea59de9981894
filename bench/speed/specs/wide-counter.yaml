version: 1
name: wide-counter
description: Three-state in which a node stops calling once it has met its own belief 400 times in a row.
params: {L: 400}
initial: {become: node, set: {b: bit, run: 0}}
roles:
  node:
    fields: {b: 0..1, run: 0..L}
    belief: b
    initiates: run < L
    on_meet:
      - {when: peer.belief == 1 - b, become: blank}
      - {when: peer.belief == b and run < L, set: {run: run + 1}}
  blank:
    belief: none
    on_meet: [{when: peer.belief != none, become: node, set: {b: peer.belief, run: 0}}]
