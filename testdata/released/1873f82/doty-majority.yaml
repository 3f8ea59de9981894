version: 1
name: doty-majority
description: Exact majority with log n states in log n time, by averaging under a fast clock, in ten phases and a backup.
source: "Doty, Eftekhari, Gąsieniec, Severson, Stachowiak and Uznański, as their Java simulator (eftekhari-mhs/population-protocols) and ppsim's majority notebook have it; docs/protocols.md lists our changes"
params:
  L: ceil(log2(n)) # the least bias is 2^−L
  C: 5 * L # the calls that a timer counts in a phase
  k: 2 # minutes in an hour
  M: k * L
coins:
  drip: 0.1
  # With too few clocks a phase never ends. That happens only at tiny n.
  giveUp: 1 / n ** 3
max_time: 20 * n * ln(n) + 20 * C
initial: {become: fresh, set: {x: bit, ph: 0}}
# Every node keeps its input x, and its phase ph. One that meets a later phase moves up.
roles:
  # Phase 0 deals out the roles: half hold the bias, a quarter time, and a quarter wait.
  fresh:
    fields: {x: 0..1, ph: 0..0}
    belief: x
    on_meet:
      - {when: peer.ph > 0, become: backup, set: &restart {ph: 10, b: x, weight: 2}}
      - {peer: fresh, when: caller, become: whole, set: {v: 2 * (x + peer.x - 1), used: 0}}
      - {peer: fresh, become: spare, set: {used: 0}}
      - {peer: whole, when: not peer.used, become: spare, set: {used: 0}}
      - {peer: [spare, timer, reserve], when: not peer.used, become: whole, set: {v: 2 * x - 1, used: 0}}
  spare:
    fields: {x: 0..1, ph: 0..0, used: 0..1}
    belief: x
    on_meet:
      - &fall-back {peer: backup, become: backup, set: *restart}
      - &assign {peer: fresh, when: ph == 0 and not used, set: {used: 1}}
      - {when: peer.ph > 0, become: reserve, set: {ph: 1, used: 0, sample: -1}}
      - {peer: spare, when: caller, become: timer, set: {c: C}}
      - {peer: spare, become: reserve, set: {sample: -1}}
      - &give-up {when: giveUp, become: backup, set: *restart}
  # Phase 1 averages the whole-number biases.
  whole:
    fields: {x: 0..1, ph: 0..1, v: -3..3, used: 0..1}
    belief: x
    on_meet:
      - *fall-back
      - {when: peer.ph > ph and ph == 0, set: {ph: 1, used: 0}}
      - {when: peer.ph > ph, become: poll, set: {ph: 2, kind: 0, plus: v > 0, minus: v < 0}}
      - {peer: fresh, when: ph == 0 and not used, set: {v: v + 2 * peer.x - 1, used: 1}}
      - {peer: whole, when: ph == 1 and peer.ph == 1, set: {v: floor((v + peer.v + caller) / 2)}}
  timer:
    fields: {x: 0..1, ph: 0..8, c: 0..C, used: 0..1}
    belief: x and ph != 4
    on_meet:
      - *fall-back
      - *assign
      - {when: peer.ph <= ph and c > 0, set: {c: c - (ph != 4)}}
      - {when: ph == 1, become: poll, set: {ph: 2, kind: 1, v: 0, plus: 0, minus: 0}}
      - {when: ph == 8, become: final, set: &no-opinion {ph: 9, plus: 0, minus: 0}}
      - {set: {ph: ph + 1, c: C, used: 0}}
  # Phase 2 ends the run if only one sign is left. kind is the role to go back to.
  poll:
    fields: {x: 0..1, ph: 2..2, kind: 0..2, v: -3..3, plus: 0..1, minus: 0..1}
    belief: plus
    on_meet:
      - *fall-back
      - &gossip {peer: [poll, final], when: peer.ph == ph and not (plus and minus), set: {plus: plus or peer.plus, minus: minus or peer.minus}}
      - {when: peer.ph <= 2 and not (plus and minus)}
      - {when: abs(v) > 1, become: backup, set: *restart}
      - {when: kind == 0, become: main, set: {ph: 3, s: v, e: 0, full: 0}}
      - {when: kind == 1, become: clock, set: {ph: 3, minute: 0}}
      - {become: reserve, set: {ph: 3, used: 0, sample: -1}}
  # Phase 3 lets biases halve once an hour. Past minute M, a clock counts its calls.
  clock:
    fields: {x: 0..1, ph: 3..3, minute: 0..M + C}
    belief: x
    on_meet:
      - *fall-back
      - {when: peer.ph > 3 or minute == M + C, become: timer, set: {ph: 4, c: C, used: 0}}
      - {when: minute >= M, set: {minute: minute + 1}}
      - {peer: clock, when: "min(peer.minute, M) > minute", set: {minute: "min(peer.minute, M)"}}
      - {peer: clock, when: "min(peer.minute, M) == minute and caller and drip", set: {minute: minute + 1}}
      - *give-up
  # The bias is s·2^−e. With s = 0, e is the hour.
  main:
    fields: {x: 0..1, ph: 3..8, s: -1..1, e: 0..L, full: 0..1}
    belief: x and ph != 4
    on_meet:
      - *fall-back
      - {when: peer.ph > ph and ph == 8, become: final, set: {ph: 9, plus: s > 0, minus: s < 0}}
      # Phase 4 ends the run in a tie, unless some bias is above the least.
      - {when: peer.ph > ph or ph == 4 and s != 0 and e < L, set: {ph: ph + 1, e: e * abs(s)}}
      - {when: peer.ph < ph}
      - {peer: clock, when: s == 0, set: {e: "max(e, floor(min(peer.minute, M) / k))"}}
      - {peer: main, when: ph == 3 and s * peer.s == -1 and e == peer.e, set: {s: 0}}
      - {peer: main, when: ph == 3 and s != 0 and peer.s == 0 and peer.e > e, set: {e: e + 1}}
      - {peer: main, when: ph == 3 and s == 0 and peer.s != 0 and e > peer.e, set: {s: peer.s, e: peer.e + 1}}
      # Phase 6 splits large biases into reserves that sampled a smaller one in phase 5.
      - {peer: reserve, when: ph == 6 and s != 0 and peer.sample > e, set: {e: e + 1}}
      # Phase 7 cancels across gaps of up to two: 1 − ½ = ½, and 1 − ¼ = ½ + ¼.
      - {peer: main, when: ph == 7 and s * peer.s == -1 and 0 <= e - peer.e <= 1, set: {s: 0, e: 0}}
      - {peer: main, when: ph == 7 and s * peer.s == -1 and 1 <= peer.e - e <= 2, set: {e: e + 1}}
      - {peer: main, when: ph == 7 and s * peer.s == -1 and e - peer.e == 2, set: {s: peer.s}}
      # In phase 8 each bias may swallow one smaller one of the other sign.
      - {peer: main, when: ph == 8 and s * peer.s == -1 and e < peer.e and not full, set: {full: 1}}
      - {peer: main, when: ph == 8 and s * peer.s == -1 and e > peer.e and not peer.full, set: {s: 0, e: 0, full: 0}}
  reserve:
    fields: {x: 0..1, ph: 0..8, used: 0..1, sample: -1..L}
    belief: x and ph != 4
    on_meet:
      - *fall-back
      - *assign
      - {when: peer.ph > ph and ph == 1, become: poll, set: {ph: 2, kind: 2, v: 0, plus: 0, minus: 0}}
      - {when: peer.ph > ph and ph == 8, become: final, set: *no-opinion}
      - {when: peer.ph > ph, set: {ph: ph + 1, used: 0, sample: "ph == 5 ? sample : -1"}}
      - {peer: main, when: ph == 5 and peer.ph == 5 and peer.s != 0 and sample < 0, set: {sample: peer.e}}
      - {peer: main, when: ph == 6 and peer.ph == 6 and peer.s != 0 and sample > peer.e, become: main, set: {s: peer.s, e: peer.e + 1, full: 0}}
  # Phase 9 is phase 2 again, and now two signs mean that the fast path has failed.
  final:
    fields: {x: 0..1, ph: 9..9, plus: 0..1, minus: 0..1}
    belief: plus
    on_meet:
      - *fall-back
      - *gossip
      - {when: plus and minus, become: backup, set: *restart}
  # The four-state protocol on the inputs, with ties: weight 2 is strong, 1 is what
  # two strong nodes leave, and 0 follows.
  backup:
    fields: {ph: 10..10, b: 0..1, weight: 0..2}
    belief: b
    on_meet:
      - {peer: backup, when: weight == 2 and peer.weight == 2 and peer.b != b, set: {b: 0, weight: 1}}
      - {peer: backup, when: peer.weight > weight, set: {b: peer.b, weight: 0}}
