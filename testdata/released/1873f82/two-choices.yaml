version: 1
name: two-choices
description: A node polls two others, one call each, and takes their belief if they agree.
source: "After Cruise and Ganesh, Probabilistic consensus via polling and majority rules (2014)"
initial: {become: first, set: {b: bit}}
roles:
  first: # about to make the first call of a poll
    fields: {b: 0..1}
    belief: b
    on_reply:
      - {become: second, set: {heard: peer.belief}}
  second:
    fields: {heard: 0..1, b: 0..1}
    belief: b
    on_reply:
      - {when: heard == peer.belief, become: first, set: {b: heard}}
      - {become: first}
