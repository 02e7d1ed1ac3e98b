# One cell of NG-RAN, with the ME switched on in step a.
format: 2
extends: nr

values:
  tai: 244-083/000001
  guti: 244-083/00/0102/66436587

cells:
  A: {rat: nr, tai: $tai}

steps:
  - step: a
    text: With cell A on the air, switch the ME on.
    cells: A
    power: on
