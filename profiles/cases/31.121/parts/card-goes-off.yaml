# The ME powers the card off while it sleeps, and checks it when it wakes.
format: 2
purposes:
  2: >-
    When it wakes, the ME powers the card on, and reads EF_ICCID, EF_IMSI and EF_EPSLOCI to see that it is the
    same.
notes:
  - Powering the card off is optional. The case is for an ME that is declared to do it.
  - The card cannot tell this from a switch-off and on by hand, so leave the ME alone until the last step.

expect:
  - commands:
      - {command: AUTHENTICATE, status: ok}
      - power off
      - power on
      - {never: [{command: STATUS, p1: "02"}]}  # the reads of a later start do not count
      - {command: READ, file: [EF_ICCID, EF_IMSI, EF_EPSLOCI]}
    purpose: [1, 2]
    basis: stated
    clause: TS 31.121 $clause.5
