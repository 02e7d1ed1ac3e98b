format: 2
id: 31.121/6.1.7
title: The universal PIN replaces the PIN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "6.1.7"}
extends: parts/pins
purposes:
  1: The ME has the universal PIN replace the PIN, and from then on verifies that.
  2: The ME ends the replacement, and verifies the PIN again.

steps:
  - step: a
    text: Switch the ME on.
    power: on
  - step: b
    text: Enter $pin.
    pin: {do: enter, code: $pin}
  - step: c
    text: By menu, replace the PIN by the universal PIN.
    pin: {do: replace, code: $pin}
  - step: d
    text: Switch the ME off.
    power: off
  - step: d
    text: Switch the ME on, and enter $pin. The ME shows that it is not accepted.
    check: yes
    power: on
    pin: {do: enter, code: $pin}
  - step: e
    text: Enter $universal_pin. The ME shows that it is accepted.
    check: yes
    pin: {do: enter, code: $universal_pin}
  - step: f
    text: By menu, end the replacement. That takes the PIN $pin.
    pin: {do: restore, code: $pin}
  - step: g
    text: Switch the ME off.
    power: off
  - step: g
    text: Switch the ME on, and enter $universal_pin. The ME shows that it is not accepted.
    check: yes
    power: on
    pin: {do: enter, code: $universal_pin}
  - step: h
    text: Enter $pin. The ME shows that it is accepted.
    check: yes
    pin: {do: enter, code: $pin}

expect:
  - commands:
      - {command: VERIFY PIN, p2: $key, status: ok}
      - {command: DISABLE PIN, p1: "91", p2: $key, status: ok}
      - power on
      - {command: VERIFY PIN, p2: "11", status: wrong}
      - {command: VERIFY PIN, p2: "11", status: ok}
    purpose: [1]
    basis: stated
    clause: TS 31.121 $clause.5
  - commands:
      - {command: ENABLE PIN, p2: $key, status: ok}
      - power on
      - {command: VERIFY PIN, p2: $key, status: wrong}
      - {command: VERIFY PIN, p2: $key, status: ok}
    purpose: [2]
    basis: stated
    clause: TS 31.121 $clause.5
