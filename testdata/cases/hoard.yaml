# Agreeing nodes pool their weights. With wraps = 1, a pool of more than `most` changes its sign.
params: {most: 29, wraps: 1}
initial: {become: node, set: {v: 2 * bit - 1, b: bit}}
roles:
  node:
    fields: {v: -most..most, b: 0..1}
    belief: b
    on_meet:
      - {when: v == 0 and peer.v != 0, set: {b: peer.b}}
      - {when: v == 0 or peer.v == 0}
      - {when: abs(v + peer.v) > most and wraps, set: {v: -v, b: 1 - b}}
      - {when: abs(v + peer.v) > most}
      - {when: caller, set: {v: v + peer.v, b: v + peer.v > 0}}
      - {set: {v: 0}}
