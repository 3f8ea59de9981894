version: 1
name: fhpr-async
description: The paper's second async protocol, rule for rule. It needs a large majority or, with the preset large, 2^32 nodes.
source: "Fanti, Holden, Peres and Ranade, Communication cost of consensus for nodes with limited memory (2020), the protocol with (log log n)³ states"
model: async
params:
  loglog: max(1, log2(log2(n)))
  K: ceil(0.6 * loglog) # 1 node in 2^K is an expert of level 0
  M: ceil(0.4 * loglog) # the levels
  life: 2 * K + 9 # an expert's counter ends here
  wait: ceil(2 * loglog / eps) # the rings for which an expert of level 0 waits
  expiry: 2 * wait + ceil(loglog**2) # the rings for which a candidate waits
  period: ceil(loglog**2) # a regular node calls once in so many rings
presets:
  # For p = 0.7 and --engine fluid. If a share x of the nodes are experts, the next
  # level has about x³ · 2^(life − 7), so any drift is cubed. Here x rises at first, and the
  # nodes that are used up slow it down just enough to last for eight levels. That
  # balance needs K = 6 and expiry = 46, which is what these give up to n = 2^128.
  large:
    K: max(6, ceil(0.85 * loglog))
    M: "n < 2**34 ? 6 : ceil(loglog) + 1"
    life: 2 * K + 8
    wait: max(50, ceil(7 * loglog))
    expiry: max(46, ceil(0.9 * loglog**2))
  # For astronomically many nodes, with --engine fluid. Experts are so rare that
  # no level crowds out the next.
  vast:
    K: ceil(2.8 * loglog)
    M: ceil(loglog) + 1
    life: 2 * K + 7
    wait: ceil(3.4 * loglog / eps)
    expiry: ceil(3.4 * loglog**2)
  paper:
    K: ceil(6 * loglog)
    M: ceil(2 * loglog)
    life: 2 * K + 7
    wait: ceil(5000 * loglog / eps)
    expiry: 2 * (6 * wait + 7 * K * M)
initial: {become: typing, set: {t1: -1, t2: -1, t3: -1, own: bit}}
roles:
  # Every role keeps the node's input in `own`, for aspirants to draw on. The
  # three phases of an aspirant are the first three roles.

  # Phase 1: read four inputs. If one differs from the other three, its place is
  # the node's type, which is uniform on 1 to 4.
  typing:
    fields: {t1: -1..1, t2: -1..1, t3: -1..1, own: 0..1}
    belief: own
    on_reply:
      - {when: t1 == -1, set: {t1: peer.own}}
      - {when: t2 == -1, set: {t2: peer.own}}
      - {when: t3 == -1, set: {t3: peer.own}}
      - when: (t1 + t2 + t3 + peer.own) % 2 == 1
        become: tossing
        set: {d: 1, test: -1, type: "t1 == t2 ? (t3 == t1 ? 4 : 3) : (t1 == t3 ? 2 : 1)"}
      - {set: {t1: -1, t2: -1, t3: -1}}

  # Phase 2: read pairs of inputs. K pairs (0, 1) before a pair (1, 0) make an expert.
  tossing:
    fields: {d: 1..K, test: -1..1, type: 1..4, own: 0..1}
    belief: own
    on_reply:
      - {when: test == -1, set: {test: peer.own}}
      - {when: test == peer.own, set: {test: -1}}
      - {when: test == 1, become: regular, set: {d: 1, used: 0, b: own}}
      - {when: d < K, set: {d: d + 1, test: -1}}
      - {become: waiting, set: {d: 1}}

  # Phase 3: wait until nearly all other aspirants are done.
  waiting:
    fields: {d: 1..wait, type: 1..4, own: 0..1}
    belief: own
    initiates: false
    on_idle:
      - {when: d < wait, set: {d: d + 1}}
      - {become: expert, set: {m: 0, d: life, b: own}}

  # Below the end of its counter an expert recruits a copy of itself with each
  # call. At the end it hands its belief to the next level, and retires.
  expert:
    fields: {m: 0..M, d: 1..life, type: 1..4, own: 0..1, b: 0..1}
    belief: b
    on_reply:
      - {when: d < life, set: {d: d + 1}}
      - {when: m < M, become: regular, set: {d: 1, used: 1}}
      - {become: informed}

  # A candidate for level m collects a belief from experts of types 1, 2 and 3
  # at level m − 1, and takes their majority.
  candidate:
    fields: {m: 1..M, d: 1..expiry, type: 1..4, b1: -1..1, b2: -1..1, b3: -1..1, own: 0..1, b: 0..1}
    belief: b
    initiates: false
    on_contact:
      # The last of the three: the empty slot counts −1 in the sum.
      - peer: expert
        when: >-
          peer.d == life and peer.m == m - 1 and (b1 == -1) == (peer.type == 1)
          and (b2 == -1) == (peer.type == 2) and (b3 == -1) == (peer.type == 3)
        become: expert
        set: {d: 1, b: b1 + b2 + b3 + 1 + peer.b >= 2}
      - peer: expert
        when: peer.d == life and peer.m == m - 1
        set:
          b1: "b1 == -1 and peer.type == 1 ? peer.b : b1"
          b2: "b2 == -1 and peer.type == 2 ? peer.b : b2"
          b3: "b3 == -1 and peer.type == 3 ? peer.b : b3"
    on_idle:
      - {when: d < expiry, set: {d: d + 1}}
      - {become: regular, set: {d: 1, used: 1}}

  # A node is an expert or a candidate at most once: `used` remembers it.
  regular:
    fields: {d: 1..period, type: 1..4, used: 0..1, own: 0..1, b: 0..1}
    belief: b
    initiates: d == period
    on_reply:
      - {peer: terminal, become: terminal, set: {b: peer.b}}
      - {set: {d: 1}}
    on_contact:
      - peer: expert
        when: peer.d < life and used == 0
        become: expert
        set: {m: peer.m, d: peer.d + 1, b: peer.b}
      - peer: expert
        when: peer.d == life and peer.m < M and peer.type <= 3 and used == 0
        become: candidate
        set:
          m: peer.m + 1
          d: 1
          b1: "peer.type == 1 ? peer.b : -1"
          b2: "peer.type == 2 ? peer.b : -1"
          b3: "peer.type == 3 ? peer.b : -1"
          b: peer.b
      - {peer: expert, when: peer.d == life and peer.m == M, become: informed, set: {b: peer.b}}
      - {peer: informed, become: informed, set: {b: peer.b}}
    on_idle:
      - {set: {d: d + 1}}

  informed:
    fields: {own: 0..1, b: 0..1}
    belief: b
    on_reply:
      - {peer: [informed, terminal], become: terminal}

  terminal:
    fields: {own: 0..1, b: 0..1}
    belief: b
    initiates: false
