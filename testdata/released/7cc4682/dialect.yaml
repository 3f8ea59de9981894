# Names and spellings that later syntax must not take away.
name: dialect
states:
  U: {belief: None}
  2U: {belief: 0, initiates: no}
  "B @ 1": {belief: 1}
  "?": {belief: 1, initiates: false}
initial: {0: 2U, 1: B @ 1}
symmetric: yes
interactions:
  - B @ 1 + 2U → U + ?
  - U + ? -> 2U + B @ 1
idle: ["? -> B @ 1", U -> 2U]
