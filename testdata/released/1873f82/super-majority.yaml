version: 1
name: super-majority
description: A node polls m others, one call each, and changes its mind if at least d of them disagree.
source: "Our rules, after the abstract of Cruise and Ganesh, Probabilistic consensus via polling and majority rules (2014)"
params:
  m: 4 # asked
  d: 3 # needed
initial: {become: node, set: {asked: 0, against: 0, b: bit}}
roles:
  node:
    fields: {asked: 0..m - 1, against: 0..d, b: 0..1}
    belief: b
    on_reply:
      - {when: asked < m - 1, set: {asked: asked + 1, against: "min(against + (peer.b != b), d)"}}
      - {set: {asked: 0, against: 0, b: "against + (peer.b != b) >= d ? 1 - b : b"}}
