# One cell of E-UTRAN, in either mode, with the ME switched on in step a.
format: 2
extends: [eutran, nb-iot]

values:
  tai: 246-081/0001
  guti: 246-081/0001/02/66345678

cells:
  A: {rat: eutran, tai: $tai, access: $access}

steps:
  - step: a
    text: With cell A on the air, switch the ME on.
    cells: A
    power: on
