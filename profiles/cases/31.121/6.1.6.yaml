format: 2
id: 31.121/6.1.6
title: Unblocking PIN2
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "6.1.6"}
extends: parts/pins
purposes:
  1: The ME unblocks PIN2 with its key reference, after which the new code is valid.

values:
  new_pin: "1234"

variants:
  a:
    summary: Sequence A, for an ME that has the basic MMI
  b:
    summary: Sequence B, for an ME that unblocks by menu

steps:
  - step: a
    text: Switch the ME on, and enter the PIN $pin.
    power: on
    pin: {do: enter, code: $pin}
  - step: b
    only: [a]
    text: Enter **052*$puk2*$new_pin*$new_pin#.
    pin: {do: unblock, key: pin2, code: $puk2, new: $new_pin}
  - step: c
    only: [a]
    text: Switch the ME off.
    power: off
  - step: c
    only: [a]
    text: Switch the ME on, and enter the PIN $pin.
    power: on
    pin: {do: enter, code: $pin}
  - step: d-e
    only: [a]
    text: Edit a fixed dialling number, and enter $new_pin as PIN2. The ME shows that it is accepted.
    check: yes
    pin: {do: enter, key: pin2, code: $new_pin}
  - step: f
    only: [a]
    text: Switch the ME off.
    power: off
  - step: f
    only: [a]
    text: Switch the ME on, and enter the PIN $pin.
    power: on
    pin: {do: enter, code: $pin}
  - step: g-h
    only: [a]
    text: >-
      Edit a fixed dialling number, and enter $wrong_pin as PIN2. After the third time, the ME shows that the
      code is blocked.
    check: yes
    repeat: 3
    pin: {do: enter, key: pin2, code: $wrong_pin}
  - step: i
    only: [a]
    text: Enter **052*$puk2*$pin2*$pin2#.
    pin: {do: unblock, key: pin2, code: $puk2, new: $pin2}
  - step: j
    only: [a]
    text: Switch the ME off.
    power: off
  - step: j
    only: [a]
    text: Switch the ME on, and enter the PIN $pin.
    power: on
    pin: {do: enter, code: $pin}
  - step: k-l
    only: [a]
    text: Edit a fixed dialling number, and enter $pin2 as PIN2. The ME shows that it is accepted.
    check: yes
    pin: {do: enter, key: pin2, code: $pin2}
  - step: b
    only: [b]
    text: >-
      Edit a fixed dialling number, and enter $wrong_pin as PIN2. After the third time, the ME shows that the
      code is blocked.
    check: yes
    repeat: 3
    pin: {do: enter, key: pin2, code: $wrong_pin}
  - step: c
    only: [b]
    text: By menu, unblock PIN2 with $puk2 and the new code $pin2.
    pin: {do: unblock, key: pin2, code: $puk2, new: $pin2}
  - step: d
    only: [b]
    text: Switch the ME off.
    power: off
  - step: d
    only: [b]
    text: Switch the ME on, and enter the PIN $pin.
    power: on
    pin: {do: enter, code: $pin}
  - step: e-f
    only: [b]
    text: Edit a fixed dialling number, and enter $pin2 as PIN2. The ME shows that it is accepted.
    check: yes
    pin: {do: enter, key: pin2, code: $pin2}

expect:
  - commands:
      - {command: UNBLOCK PIN, p2: $key2, status: ok}
      - power on
      - {command: VERIFY PIN, p2: $key2, status: ok}
      - {command: VERIFY PIN, p2: $key2, status: wrong, times: 3}
      - {command: UNBLOCK PIN, p2: $key2, status: ok}
      - power on
      - {command: VERIFY PIN, p2: $key2, status: ok}
    only: [a]
    purpose: [1]
    basis: stated
    clause: TS 31.121 $clause.5
  - commands:
      - {command: VERIFY PIN, p2: $key2, status: wrong, times: 3}
      - {command: UNBLOCK PIN, p2: $key2, status: ok}
      - power on
      - {command: VERIFY PIN, p2: $key2, status: ok}
    only: [b]
    purpose: [1]
    basis: stated
    clause: TS 31.121 $clause.5
