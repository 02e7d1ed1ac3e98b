# Sequence A of unblocking the PIN.
format: 2
extends: pins

values:
  new_pin: "1234"

variants:
  a:
    summary: Sequence A

steps:
  - step: a
    only: [a]
    text: Switch the ME on, and enter the PIN $pin.
    power: on
    pin: {do: enter, code: $pin}
  - step: b
    only: [a]
    text: Enter **05*$puk*$new_pin*$new_pin#.
    pin: {do: unblock, code: $puk, new: $new_pin}
  - step: c
    only: [a]
    text: Switch the ME off.
    power: off
  - step: c
    only: [a]
    text: Switch the ME on.
    power: on
  - step: d
    only: [a]
    text: Enter $new_pin. The ME shows that it is accepted.
    check: yes
    pin: {do: enter, code: $new_pin}
  - step: e
    only: [a]
    text: Switch the ME off.
    power: off
  - step: e
    only: [a]
    text: Switch the ME on.
    power: on
  - step: f
    only: [a]
    text: Enter $wrong_pin. After the third time, the ME shows that the code is blocked.
    check: yes
    repeat: 3
    pin: {do: enter, code: $wrong_pin}
  - step: g
    only: [a]
    text: Enter **05*$puk*$pin*$pin#.
    pin: {do: unblock, code: $puk, new: $pin}
  - step: h
    only: [a]
    text: Switch the ME off.
    power: off
  - step: h
    only: [a]
    text: Switch the ME on.
    power: on
  - step: i
    only: [a]
    text: Enter $pin. The ME shows that it is accepted.
    check: yes
    pin: {do: enter, code: $pin}

expect:
  - commands:
      - {command: UNBLOCK PIN, p2: $key, status: ok}
      - power on
      - {command: VERIFY PIN, p2: $key, status: ok}
      - {command: VERIFY PIN, p2: $key, status: wrong, times: 3}
      - {command: UNBLOCK PIN, p2: $key, status: ok}
      - power on
      - {command: VERIFY PIN, p2: $key, status: ok}
    only: [a]
    purpose: [1]
    basis: stated
    clause: TS 31.121 $clause.5
