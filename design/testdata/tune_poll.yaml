version: 1
name: poll
description: Ask m nodes, and change if d disagree. If none does, keep quiet for L rings.
params: {m: 3, d: 2, L: 0}
initial: {become: node, set: {b: bit, asked: 0, against: 0, quiet: 0}}
roles:
  node:
    fields: {b: 0..1, asked: 0..m - 1, against: 0..m - 1, quiet: 0..L}
    belief: b
    initiates: quiet == 0
    on_reply:
      - {when: against + (peer.belief != b) >= d, set: {b: 1 - b, asked: 0, against: 0}}
      - {when: asked == m - 1 and against == 0 and peer.belief == b, set: {asked: 0, quiet: L}}
      - {when: asked == m - 1, set: {asked: 0, against: 0}}
      - {set: {asked: asked + 1, against: against + (peer.belief != b)}}
    on_idle: [{set: {quiet: quiet - 1}}]
