# Many classes. Nodes that disagree average their values, and nodes that agree move one step outwards.
params: {m: 8}
initial: {become: node, set: {v: 'bit ? m - 1 : -m'}}
roles:
  node:
    fields: {v: -m..m - 1}
    belief: v >= 0
    on_meet:
      - {when: peer.belief == (v >= 0), set: {v: 'v >= 0 ? min(v + 1, m - 1) : max(v - 1, -m)'}}
      - {set: {v: 'floor((v + peer.v + caller) / 2)'}}
