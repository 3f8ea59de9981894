version: 1
name: fhpr-polling
description: The paper's first async protocol. A few experts poll the population and push their estimate; the rest pull it.
source: "Fanti, Holden, Peres and Ranade, Communication cost of consensus for nodes with limited memory (2020), the protocol with (log n)² states"
model: async
params:
  C0: 0.5 / eps**2
  wins: max(2, ceil(log2(log2(n)))) # 1 node in 2^(wins − 1) becomes an expert
  polls: ceil(C0 * log2(n))
  period: ceil(log2(n))
presets:
  paper: {C0: 10 / eps**2}
initial: {become: aspirant, set: {d: 1, test: -1, b: bit}}
roles:
  # An aspirant makes fair coins from pairs of beliefs (von Neumann): 0 then 1
  # is a win, 1 then 0 a loss, and an equal pair is dropped.
  aspirant:
    fields: {d: 1..wins, test: -1..1, b: 0..1}
    belief: b
    on_reply:
      - {when: test == -1, set: {test: peer.belief}}
      - {when: test == peer.belief, set: {test: -1}}
      - {when: test == 1, become: regular, set: {d: 1}}
      - {when: d + 1 < wins, set: {d: d + 1, test: -1}}
      - {become: poller, set: {d: 0, ones: 0}}

  # An expert in its estimation phase: it has asked d nodes, and heard 1 from
  # `ones` of them.
  poller:
    fields: {d: 0..polls, ones: 0..polls, b: 0..1}
    belief: b
    initiates: d < polls
    on_reply:
      - {set: {d: d + 1, ones: ones + peer.belief}}
    on_idle:
      - {become: pusher, set: {d: 1, b: 2 * ones > polls}}

  # An expert in its pushing phase tells log n nodes.
  pusher:
    fields: {d: 1..period, b: 0..1}
    belief: b
    on_reply:
      - {when: d < period, set: {d: d + 1}}
      - {become: terminal}

  # A regular node calls once in log n rings, until it meets a terminal node or
  # a pusher calls it.
  regular:
    fields: {d: 1..period, b: 0..1}
    belief: b
    initiates: d == period
    on_reply:
      - {peer: terminal, become: terminal, set: {b: peer.b}}
      - {set: {d: 1}}
    on_contact:
      - {peer: pusher, become: terminal, set: {b: peer.b}}
    on_idle:
      - {set: {d: d + 1}}

  terminal:
    fields: {b: 0..1}
    belief: b
    initiates: false
