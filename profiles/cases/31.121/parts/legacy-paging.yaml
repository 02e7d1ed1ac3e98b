# The ME is on in the area that its card names, so that it has nothing to register for CS.
format: 2
notes:
  - The card shows nothing of this case. To judge it takes a capture.

values:
  plmn: 246-081
  rat: utran
  mode: cs

variants:
  utran:
    summary: Sequence A, in UTRAN
  geran:
    summary: Sequence B, in GERAN
    values: {rat: geran}

card:
  base: 31.121-default

me: {rats: [$rat], mode: $mode}
cells:
  A: {rat: $rat, lai: $plmn/0001, attach: no}

steps:
  - step: start
    text: With cell A on the air, switch the ME on.
    cells: A
    power: on
