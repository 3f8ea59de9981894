# Chances as expressions: in a param, in n and in eps, and next to 1.
params: {k: 3, rare: 1 / (k * k)}
coins: {yields: 1 / 2, slips: rare, wakes: 1 / log2(n), steady: 1 - eps / 1000}
initial: {become: node, set: {b: bit}}
roles:
  node:
    fields: {b: 0..1}
    belief: b
    on_meet:
      - {when: steady and caller == yields and peer.belief == 1 - b, become: blank}
  blank:
    belief: none
    initiates: false
    on_contact: [{when: not slips and peer.belief != none, become: node, set: {b: peer.belief}}]
    on_idle: [{when: wakes and slips, become: node, set: {b: yields}}]
