# The ME must keep the card powered while it is idle.
format: 2
expect:
  - commands:
      - {command: AUTHENTICATE, status: ok}
      - {never: [power off, SUSPEND UICC], for: $asleep}
    purpose: [1]
    basis: stated
    clause: TS 31.121 $clause.5
