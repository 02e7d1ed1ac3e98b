format: 2
id: 31.121/6.1.5
title: Changing PIN2
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "6.1.5"}
extends: parts/pins
purposes:
  1: The ME changes PIN2 with its key reference, after which only the new code is valid.

values:
  new_pin: "12345678"

steps:
  - step: start
    text: Switch the ME on, and enter the PIN $pin.
    power: on
    pin: {do: enter, code: $pin}
  - step: a
    text: >-
      Enter **042*$pin2*$new_pin*$new_pin#, or do the same by menu. The ME shows that the new code is
      accepted.
    check: yes
    pin: {do: change, key: pin2, code: $pin2, new: $new_pin}
  - step: b
    text: Switch the ME off.
    power: off
  - step: b
    text: Switch the ME on, and enter the PIN $pin.
    power: on
    pin: {do: enter, code: $pin}
  - step: c-d
    text: Edit a fixed dialling number, and enter $pin2 as PIN2. The ME shows that it is not accepted.
    check: yes
    pin: {do: enter, key: pin2, code: $pin2}
  - step: e
    text: Switch the ME off.
    power: off
  - step: e
    text: Switch the ME on, and enter the PIN $pin.
    power: on
    pin: {do: enter, code: $pin}
  - step: f-g
    text: Edit a fixed dialling number, and enter $new_pin as PIN2. The ME shows that it is accepted.
    check: yes
    pin: {do: enter, key: pin2, code: $new_pin}

expect:
  - commands:
      - {command: CHANGE PIN, p2: $key2, status: ok}
      - power on
      - {command: VERIFY PIN, p2: $key2, status: wrong}
      - power on
      - {command: VERIFY PIN, p2: $key2, status: ok}
    purpose: [1]
    basis: stated
    clause: TS 31.121 $clause.5
