# A long counter. Only the caller changes, and after a call that agrees it sleeps for L rings.
params: {L: 20}
initial: {become: node, set: {b: bit, d: 0}}
roles:
  node:
    fields: {b: 0..1, d: 0..L}
    belief: b
    initiates: d == 0
    on_reply:
      - {when: peer.belief == 1 - b, become: blank}
      - {when: peer.belief == b, set: {d: L}}
    on_idle: [{set: {d: d - 1}}]
  blank:
    belief: none
    on_reply: [{when: peer.belief != none, become: node, set: {b: peer.belief, d: 0}}]
