# Names that later words must not take away, and a merge whose order matters.
name: words
presets: {base: &base {caller: 2, b0: 1}}
params: {<<: *base, caller: b0 + 2, coins: on + 1, on: 0}
initial: {become: on_meet, set: {lead: bit, c: 0}}
roles:
  on_meet:
    fields: {lead: 0..1, c: 0..caller + coins}
    belief: lead
    on_reply:
      - {when: 0 <= c < caller + coins, set: {c: c + 1}}
      - {set: {lead: peer.lead, c: caller}}
