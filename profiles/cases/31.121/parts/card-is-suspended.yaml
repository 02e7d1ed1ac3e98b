# The ME suspends the card while it sleeps.
format: 2
purposes:
  2: The ME resumes the card before it turns to the network again.
notes:
  - Suspending the card is optional. The case is for an ME that is declared to do it.
  - The PIN is enabled. Enter it when the ME is switched on.

card:
  pins:
    PIN1: {enabled: yes}
  files:
    EF_UMPC: {hex: 3C05020000}

expect:
  - commands:
      - {command: AUTHENTICATE, status: ok}
      - {command: SUSPEND UICC, p1: "00", status: ok}
      - power off
      - power on
      - {command: SUSPEND UICC, p1: "01", status: ok}
    purpose: [1, 2]
    basis: stated
    clause: TS 31.121 $clause.5
