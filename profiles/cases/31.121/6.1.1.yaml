format: 2
id: 31.121/6.1.1
title: Entering the PIN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "6.1.1"}
extends: parts/pins
purposes:
  1: The ME verifies the PIN with its key reference.

steps:
  - step: a
    text: Switch the ME on.
    power: on
  - step: b
    text: Enter $pin. The ME shows that it is accepted.
    check: yes
    pin: {do: enter, code: $pin}

expect:
  - commands:
      - {command: VERIFY PIN, p2: $key, status: ok}
    purpose: [1]
    basis: stated
    clause: TS 31.121 $clause.5
