version: 1
name: fhpr-async-practical
description: The second async protocol without expert types and the once-only flag, so that it works from 1e5 nodes on.
source: "Simplified from Fanti, Holden, Peres and Ranade, Communication cost of consensus for nodes with limited memory (2020)"
model: async
params:
  loglog: max(1, log2(log2(n)))
  # 1 node in 2^K is an expert of level 0. K becomes 3 at about n = 2e7, well before
  # the experts of K = 2 begin to die out.
  K: max(2, ceil((loglog + 1.4) / 3))
  # Each level squares the error once it is small, and widens the lead by half before that.
  M: ceil(loglog + 2 + ln(0.25 / min(eps, 0.25)) / ln(1.5))
  life: 2 * K + 7 # an expert's counter ends here
  wait: ceil(2 * loglog / eps) # the rings for which an expert of level 0 waits
  # The rings for which a candidate waits. Too few lose the next level's seeds;
  # too many leave no regular nodes to recruit.
  expiry: ceil(loglog**2) + 14
  period: ceil(2 * loglog**2) # a regular node calls once in so many rings
initial: {become: aspirant, set: {d: 1, test: -1, b: bit}}
roles:
  # An aspirant reads pairs of beliefs. K pairs (0, 1) before a pair (1, 0) make an expert.
  aspirant:
    fields: {d: 1..K, test: -1..1, b: 0..1}
    belief: b
    on_reply:
      # Late in a run all beliefs agree, and a straggler would toss for ever.
      - {peer: terminal, become: terminal, set: {b: peer.b}}
      - {when: test == -1, set: {test: peer.belief}}
      - {when: test == peer.belief, set: {test: -1}}
      - {when: test == 1, become: regular, set: {d: 1}}
      - {when: d < K, set: {d: d + 1, test: -1}}
      - {become: waiting, set: {d: 1}}

  # A future expert waits until nearly all other aspirants are done.
  waiting:
    fields: {d: 1..wait, b: 0..1}
    belief: b
    initiates: false
    on_idle:
      - {when: d < wait, set: {d: d + 1}}
      - {become: expert, set: {m: 0, d: life}}

  # Below the end of its counter an expert recruits a copy of itself with each
  # call. At the end it hands its belief to the next level, and retires.
  expert:
    fields: {m: 0..M, d: 1..life, b: 0..1}
    belief: b
    on_reply:
      - {when: d < life, set: {d: d + 1}}
      - {when: m < M, become: regular, set: {d: 1}}
      - {become: informed}

  # A candidate for level m takes the majority of the first three beliefs that
  # experts of level m − 1 hand it: b, test and the caller's.
  candidate:
    fields: {m: 1..M, d: 1..expiry, test: -1..1, b: 0..1}
    belief: b
    initiates: false
    on_contact:
      - {peer: expert, when: peer.d == life and peer.m == m - 1 and test == -1, set: {test: peer.b}}
      - {peer: expert, when: peer.d == life and peer.m == m - 1, become: expert, set: {d: 1, b: b + test + peer.b >= 2}}
    on_idle:
      - {when: d < expiry, set: {d: d + 1}}
      - {become: regular, set: {d: 1}}

  regular:
    fields: {d: 1..period, b: 0..1}
    belief: b
    initiates: d == period
    on_reply:
      - {peer: terminal, become: terminal, set: {b: peer.b}}
      - {set: {d: 1}}
    on_contact:
      - {peer: expert, when: peer.d < life, become: expert, set: {m: peer.m, d: peer.d + 1, b: peer.b}}
      - {peer: expert, when: peer.m < M, become: candidate, set: {m: peer.m + 1, d: 1, test: -1, b: peer.b}}
      - {peer: [expert, informed], become: informed, set: {b: peer.b}}
    on_idle:
      - {set: {d: d + 1}}

  informed:
    fields: {b: 0..1}
    belief: b
    on_reply:
      - {peer: [informed, terminal], become: terminal}

  terminal:
    fields: {b: 0..1}
    belief: b
    initiates: false
