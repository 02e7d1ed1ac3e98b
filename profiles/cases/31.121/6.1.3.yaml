format: 2
id: 31.121/6.1.3
title: Unblocking the PIN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "6.1.3"}
extends: parts/unblock
purposes:
  1: The ME unblocks the PIN with its key reference, after which the new code is valid.

variants:
  a:
    summary: Sequence A, for an ME that has the basic MMI
  b:
    summary: Sequence B, for an ME that unblocks by menu

steps:
  - step: Ba
    only: [b]
    text: Switch the ME on.
    power: on
  - step: Bb
    only: [b]
    text: Enter $wrong_pin. After the third time, the ME shows that the code is blocked.
    check: yes
    repeat: 3
    pin: {do: enter, code: $wrong_pin}
  - step: Bc
    only: [b]
    text: By menu, unblock the PIN with $puk and the new code $pin.
    pin: {do: unblock, code: $puk, new: $pin}
  - step: Bd
    only: [b]
    text: Switch the ME off.
    power: off
  - step: Bd
    only: [b]
    text: Switch the ME on.
    power: on
  - step: Be
    only: [b]
    text: Enter $pin. The ME shows that it is accepted.
    check: yes
    pin: {do: enter, code: $pin}

expect:
  - commands:
      - {command: VERIFY PIN, p2: $key, status: wrong, times: 3}
      - {command: UNBLOCK PIN, p2: $key, status: ok}
      - power on
      - {command: VERIFY PIN, p2: $key, status: ok}
    only: [b]
    purpose: [1]
    basis: stated
    clause: TS 31.121 $clause.5
