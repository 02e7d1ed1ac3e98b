format: 2
id: 31.121/6.1.2
title: Changing the PIN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "6.1.2"}
extends: parts/pins
purposes:
  1: The ME changes the PIN with its key reference, after which only the new code is valid.

values:
  new_pin: "01234567"

steps:
  - step: start
    text: Switch the ME on, and enter the PIN $pin.
    power: on
    pin: {do: enter, code: $pin}
  - step: a
    text: >-
      Enter **04*$pin*$new_pin*$new_pin#, or do the same by menu. The ME shows that the new code is accepted.
    check: yes
    pin: {do: change, code: $pin, new: $new_pin}
  - step: b
    text: Switch the ME off.
    power: off
  - step: b
    text: Switch the ME on.
    power: on
  - step: c
    text: Enter $pin. The ME shows that it is not accepted.
    check: yes
    pin: {do: enter, code: $pin}
  - step: d
    text: Switch the ME off.
    power: off
  - step: d
    text: Switch the ME on.
    power: on
  - step: e
    text: Enter $new_pin. The ME shows that it is accepted.
    check: yes
    pin: {do: enter, code: $new_pin}

expect:
  - commands:
      - {command: CHANGE PIN, p2: $key, status: ok}
      - power on
      - {command: VERIFY PIN, p2: $key, status: wrong}
      - power on
      - {command: VERIFY PIN, p2: $key, status: ok}
    purpose: [1]
    basis: stated
    clause: TS 31.121 $clause.5
