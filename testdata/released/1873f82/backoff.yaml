version: 1
name: backoff
description: Two-way three-state, in which a node that meets its own belief keeps quiet for L rings.
source: "popbound's own variant of the three-state protocol of Angluin, Aspnes and Eisenstat (2008)"
params: {L: 6}
initial: {become: node, set: {b: bit, d: 0}}
roles:
  node:
    fields: {b: 0..1, d: 0..L}
    belief: b
    initiates: d == 0
    on_meet:
      - {when: peer.belief == 1 - b, become: blank}
      - {when: peer.belief == b, set: {d: L}}
    on_idle: [{set: {d: d - 1}}]
  blank:
    belief: none
    on_meet: [{when: peer.belief != none, become: node, set: {b: peer.belief, d: 0}}]
