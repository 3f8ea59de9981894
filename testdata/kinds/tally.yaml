# A long counter. A caller moves one step towards the belief that it hears, within −L to L − 1.
params: {L: 12}
initial: {become: node, set: {v: bit - 1}}
roles:
  node:
    fields: {v: -L..L - 1}
    belief: v >= 0
    on_reply:
      - {when: peer.belief == 1, set: {v: 'min(v + 1, L - 1)'}}
      - {set: {v: 'max(v - 1, -L)'}}
