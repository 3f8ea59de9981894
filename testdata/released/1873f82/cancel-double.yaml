version: 1
name: cancel-double
description: Exact majority in polylogarithmic time. Tokens cancel and double under a phase clock, with a slow backup.
source: "Our own rules, in the style of the cancelling and doubling protocols that Fanti, Holden, Peres and Ranade (2020) compare"
params:
  last: 2 * ceil(log2(n)) # even stages cancel, and odd ones double
  C: 6 * ceil(log2(n)) # a stage ends when some node has had so many calls in it
# The backup is rarely needed, and then one node has to meet every other.
max_time: 20 * n * ln(n) + last * C
initial: {become: token, set: {x: bit, b: bit, stage: 0, t: 0, split: 0}}
roles:
  # A token of stage 2i is worth ±2^−i, and half of that once it has split. The sum
  # is always the lead, so some token of the majority is left.
  token:
    fields: {x: 0..1, b: 0..1, stage: 0..last, t: 0..C, split: 0..1}
    belief: b
    on_meet:
      - &fall-back {peer: backup, become: backup, set: {b: x, weight: 2}}
      - {peer: done, when: peer.b != b, become: backup, set: {b: x, weight: 2}}
      - &finish {peer: done, become: done, set: {b: peer.b}}
      - {peer: token, when: peer.stage == stage and peer.b != b and peer.split == split, become: blank}
      - {peer: blank, when: peer.stage == stage and stage % 2 == 1 and not split, set: {split: 1}}
      - &tick {when: peer.stage <= stage and t < C, peer: [token, blank], set: {t: t + 1}}
      # No blank was left to split into, so the tokens are likely to agree.
      - {when: stage == last or stage % 2 == 1 and not split, become: done}
      - {set: {stage: stage + 1, t: 0, split: 0}}
  blank:
    fields: {x: 0..1, b: 0..1, stage: 0..last, t: 0..C}
    belief: b
    on_meet:
      - *fall-back
      - *finish
      - {peer: token, when: peer.stage == stage and stage % 2 == 1 and not peer.split, become: token, set: {b: peer.b, split: 1}}
      - *tick
      - {when: stage < last, set: {stage: stage + 1, t: 0}}
      - {set: {b: 0}} # a tie, unless a token says otherwise
  done:
    fields: {x: 0..1, b: 0..1}
    belief: b
    on_meet:
      - *fall-back
      - {peer: [done, token], when: peer.b != b, become: backup, set: {b: x, weight: 2}}
  # The four-state protocol on the inputs, with ties: weight 2 is strong, 1 is what
  # two strong nodes leave, and 0 follows.
  backup:
    fields: {b: 0..1, weight: 0..2}
    belief: b
    on_meet:
      - {peer: backup, when: weight == 2 and peer.weight == 2 and peer.b != b, set: {b: 0, weight: 1}}
      - {peer: backup, when: peer.weight > weight, set: {b: peer.b, weight: 0}}
