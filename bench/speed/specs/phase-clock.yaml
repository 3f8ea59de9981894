version: 1
name: phase-clock
description: A clock without a leader, in which opposite beliefs cancel in the first half of a cycle and spread in the second.
params: {hours: 6}
initial: {become: node, set: {b: bit, hour: 0}}
roles:
  node:
    fields: {b: -1..1, hour: 0..hours - 1}
    belief: b
    on_meet:
      - {when: 2 * hour < hours and b != -1 and peer.b == 1 - b, set: {b: -1}}
      - {when: 2 * hour >= hours and b == -1 and peer.b != -1, set: {b: peer.b}}
      - {when: (peer.hour - hour + hours) % hours < hours / 2, set: {hour: (hour + 1) % hours}}
