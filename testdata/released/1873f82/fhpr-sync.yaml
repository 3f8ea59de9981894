version: 1
name: fhpr-sync
description: The paper's sync protocol. Levels of experts each take the majority of three from the level before.
source: "Fanti, Holden, Peres and Ranade, Communication cost of consensus for nodes with limited memory (2020), the sync protocol"
model: sync
params:
  loglog: max(1, log2(log2(n)))
  K: max(3, ceil(loglog / 2)) # 1 node in 2^K is an expert of level 0
  # Each level squares the error once it is small, and widens the lead by half before that.
  M: ceil(loglog + 1 + ln(0.25 / min(eps, 0.25)) / ln(1.5))
  spread: 2 * K + 1 # the rounds in which a level's experts double
  T: 2 * ceil(4 * K / (3 * eps**2)) # the rounds of expert selection
  last: spread + 3 # the rounds of one level
  period: M * last + 3 * K # a regular node calls once in so many rounds
presets:
  paper:
    K: ceil(5 * loglog)
    M: ceil(2 * loglog)
    spread: 2 * K
    T: ceil(300 * K / eps**2)
    period: 3 * M * K
initial: {become: aspirant, set: {d: 1, test: -1, zeros: 0, out: 0, b: bit}}
roles:
  # Expert selection; d is the round about to be played. In rounds 1 and 2 the
  # nodes with bit 0 call, and in 3 and 4 those with bit 1. Rejected then
  # accepted gives test bit 0, and the reverse 1, with equal chances. After
  # that the two bits call in turn, and count test bits 0 up to the first 1.
  aspirant:
    fields: {d: 1..T, test: -1..1, zeros: 0..K, out: 0..1, b: 0..1}
    belief: b
    initiates: "d <= 4 ? b == (d > 2) : (d < T and zeros < K and out == 0 and b == d % 2)"
    on_reply:
      - {when: d == 1 or d == 3, set: {d: d + 1, test: 1}}
      - {when: d <= 4, set: {d: d + 1, test: "test == 0 ? 0 : -1"}}
      - {peer: aspirant, set: {d: d + 1, zeros: zeros + (peer.test == 0), out: peer.test == 1}}
    on_contact:
      - {when: d < T, set: {d: d + 1}}
    on_idle:
      - {when: d == 1 + 2 * b, set: {d: d + 1, test: 0}}
      - {when: d == 2 + 2 * b, set: {d: d + 1, test: "test == 1 ? 1 : -1"}}
      - {when: d < T, set: {d: d + 1}}
      - {when: zeros == K, become: expert, set: {m: 0, d: 1}}
      - {become: regular, set: {d: 1}}

  # Estimation. In rounds d = 1 to 3 the experts of level m call, to make those
  # of level m + 1, and retire. In the rounds from 4 on, the new experts double.
  expert:
    fields: {m: 0..M, d: 1..last, b: 0..1}
    belief: b
    on_reply: &tick
      - {when: d == 3, become: regular, set: {d: 1}}
      - {when: d < last, set: {d: d + 1}}
      - {when: m < M, set: {d: 1}}
      - {become: informed}
    on_idle: *tick

  # A node that experts call in all three rounds takes the majority of their bits.
  candidate:
    fields: {test: -1..1, b: 0..1}
    belief: b
    initiates: false
    on_contact:
      - {peer: expert, when: test == -1, set: {test: peer.b}}
      - {peer: expert, become: expert, set: {m: peer.m + 1, d: 4, b: b + test + peer.b >= 2}}
      - &lapse {become: regular, set: {d: 1}}
    on_idle: [*lapse]

  # Pulling: a regular node calls now and then, until it meets a terminal node.
  regular:
    fields: {d: 1..period, b: 0..1}
    belief: b
    initiates: d == period
    on_reply:
      - {peer: terminal, become: terminal, set: {b: peer.b}}
      - {set: {d: 1}}
    on_contact:
      - {peer: expert, when: peer.d == 1, become: candidate, set: {test: -1, b: peer.b}}
      - {peer: expert, when: peer.d == last and peer.m == M, become: informed, set: {b: peer.b}}
      - {peer: expert, when: peer.d > 3, become: expert, set: {m: peer.m, d: peer.d % last + 1, b: peer.b}}
      - {peer: informed, become: informed, set: {b: peer.b}}
      - &count {set: {d: d % period + 1}}
    on_idle: [*count]

  # Pushing: an informed node calls until it is rejected or meets a terminal node.
  informed:
    fields: {b: 0..1}
    belief: b
    on_reply:
      - {peer: terminal, become: terminal}
    on_idle:
      - {become: terminal}

  terminal:
    fields: {b: 0..1}
    belief: b
    initiates: false
