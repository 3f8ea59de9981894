version: 1
name: sync-three-state
description: Two-way three-state for rounds, in six states. Every node calls and listens in turn.
source: "After Angluin, Aspnes and Eisenstat, A simple population protocol for fast robust approximate majority (2008)"
model: sync
# If all nodes called at once, every call would be rejected. So the input bit
# decides who calls first.
initial: {become: node, set: {opinion: bit, calling: bit}}
roles:
  node:
    fields: {opinion: -1..1, calling: 0..1} # opinion -1 is blank
    belief: opinion
    initiates: calling
    on_reply: &exchange
      - {when: opinion == -1, set: {opinion: peer.belief, calling: 1 - calling}}
      - {when: peer.belief == 1 - opinion, set: {opinion: -1, calling: 1 - calling}}
      - &turn {set: {calling: 1 - calling}}
    on_contact: *exchange
    on_idle: [*turn]
