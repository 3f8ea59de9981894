version: 1
name: uneven-backoff
description: Backoff in which the two bits keep quiet for different times, so that it has no symmetry.
initial: {become: node, set: {b: bit, d: 0}}
roles:
  node:
    fields: {b: 0..1, d: 0..5}
    belief: b
    initiates: d == 0
    on_meet:
      - {when: peer.belief == 1 - b, become: blank}
      - {when: peer.belief == b, set: {d: 4 + b}}
    on_idle: [{set: {d: d - 1}}]
  blank:
    belief: none
    on_meet: [{when: peer.belief != none, become: node, set: {b: peer.belief, d: 0}}]
