format: 2
id: 31.121/6.1.4
title: Entering PIN2
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "6.1.4"}
extends: parts/pins
purposes:
  1: The ME verifies PIN2 with its key reference.

steps:
  - step: a
    text: Switch the ME on, and enter the PIN $pin.
    power: on
    pin: {do: enter, code: $pin}
  - step: b-c
    text: Edit a fixed dialling number, and enter $pin2 as PIN2. The ME shows that it is accepted.
    check: yes
    pin: {do: enter, key: pin2, code: $pin2}

expect:
  - commands:
      - {command: VERIFY PIN, p2: $key2, status: ok}
    purpose: [1]
    basis: stated
    clause: TS 31.121 $clause.5
