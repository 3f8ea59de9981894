version: 1
name: average-and-conquer
description: Exact majority by averaging signed weights. The params m and d set its size.
source: "After Alistarh, Gelashvili and Vojnović, Fast and exact majority in population protocols (2015)"
max_time: 20 * n * ln(n) # with a lead of one node, a few nodes must meet every other
params:
  m: 15 # the starting weight
  d: 1 # the levels of weight 1
  top: m - 1 + m % 2 # weights are odd
initial: {become: node, set: {v: "bit ? top : -top", level: 1, b: bit}}
roles:
  # The sum of all v never changes. A node is strong (|v| > 1), intermediate
  # (|v| = 1, with a level) or weak (v = 0, with only a belief).
  node:
    fields: {v: -top..top, level: 1..d, b: 0..1}
    belief: b
    on_reply:
      # With a strong node, two weights average: the caller rounds down to odd.
      - when: v != 0 and peer.v != 0 and max(abs(v), abs(peer.v)) > 1
        set: {v: 2 * floor((v + peer.v - 2) / 4) + 1, level: 1, b: v + peer.v > 0}
      # A weak node takes the sign of any other.
      - &follow {when: v == 0 and peer.v != 0, set: {b: peer.b}}
      # Opposite intermediates cancel once one is at the last level.
      - when: v * peer.v == -1 and (level == d or peer.level == d)
        set: {v: 0, level: 1, b: 0}
      - &age {when: abs(v) == 1, set: {level: "min(level + 1, d)"}}
    on_contact:
      # The responder rounds up.
      - when: v != 0 and peer.v != 0 and max(abs(v), abs(peer.v)) > 1
        set: {v: 2 * ceil((v + peer.v - 2) / 4) + 1, level: 1, b: v + peer.v >= 0}
      - *follow
      - when: v * peer.v == -1 and (level == d or peer.level == d)
        set: {v: 0, level: 1, b: 1}
      - *age
