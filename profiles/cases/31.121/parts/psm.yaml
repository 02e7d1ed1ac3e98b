# The ME asks for power saving mode, and gets it.
format: 2
extends: one-cell
notes:
  - The text leaves the timers to the ME's maker, and names no GUTI. These are our choice; set your own.

values:
  t3324: "60"
  t3412: "600"
  asleep: $t3412  # the seconds for which the card is watched

card:
  pins:
    PIN1: {enabled: no}

me: {psm: $t3324}

steps:
  - step: b
    text: The ME sends ATTACH REQUEST with a T3324 of $t3324 seconds.
    receive: {message: ATTACH REQUEST, t3324: any}
  - step: c
    text: >-
      Authenticate the ME, and accept with a T3324 of $t3324 and a T3412 of $t3412 seconds, and no eDRX. The
      ME acknowledges it.
    check: yes
    authenticate: yes
    accept: {guti: $guti, t3324: $t3324, t3412: $t3412}
  - step: d
    text: Release the connection.
    release: yes
  - step: e
    text: When T3412 runs out, the ME sends TRACKING AREA UPDATE REQUEST.
    check: yes
    receive: {message: TRACKING AREA UPDATE REQUEST, type: periodic, after: $t3412}
  - step: f
    text: Accept the update, and release.
    accept: yes
    release: yes
  - step: g
    text: Switch the ME off.
    power: off
