version: 1
name: three-majority
description: A node polls three others, one call each, and takes their majority (3-majority).
source: "After Cruise and Ganesh, Probabilistic consensus via polling and majority rules (2014)"
initial: {become: node, set: {asked: 0, ones: 0, b: bit}}
roles:
  node:
    fields: {asked: 0..2, ones: 0..2, b: 0..1}
    belief: b
    on_reply:
      - {when: asked < 2, set: {asked: asked + 1, ones: ones + peer.belief}}
      - {set: {asked: 0, ones: 0, b: ones + peer.belief >= 2}}
