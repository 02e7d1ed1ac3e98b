# The two sequences of a case for UTRAN or GERAN, and the domains that an ME may register for.
format: 2
notes:
  - >-
    The text lets an ME register for CS and PS together or apart. The cells here are in network operation mode
    I, where it is one request.

values:
  rat: utran
  mode: cs-ps
  packet: yes
  request: ATTACH REQUEST

variants:
  utran:
    summary: Sequence A, with an ME that registers for CS and PS
  utran-cs:
    summary: Sequence A, with an ME that registers for CS alone
    values: {mode: cs, request: LOCATION UPDATING REQUEST}
  utran-ps:
    summary: Sequence A, with an ME that registers for PS alone
    values: {mode: ps}
  geran:
    summary: Sequence B, in GERAN with no packet service
    values: {rat: geran, mode: cs, packet: no, request: LOCATION UPDATING REQUEST}

card:
  base: 31.121-default

me: {rats: [$rat], mode: $mode}
