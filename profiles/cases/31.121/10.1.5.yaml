format: 2
id: 31.121/10.1.5
title: The ME keeps the CSG list itself when the card has none
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "10.1.5"}
extends: 10.1.6
drop: [cards]
purposes:
  1: With service 86 off, an accepted CSG outlasts a power cycle in the ME's own memory.
  2: After cause 25 the ME removes that CSG from its own list.

steps:
  - step: j
    text: Leave the same card in the ME.
  - step: l
    text: Switch the ME on.
    power: on
  - step: m
    text: The ME connects on cell B and sends ATTACH REQUEST.
    purpose: [1]
    check: yes
    receive: {message: ATTACH REQUEST, cell: B}
  - step: n
    text: >-
      Authenticate the ME, start NAS security, reject it with cause 25 (not authorized for this CSG) and
      release. It does not try that cell again.
    purpose: [2]
    check: yes
    authenticate: yes
    reject: {cause: 25, protected: yes}
    release: yes
    silence: {seconds: 30, cell: B}
  - step: o
    text: Switch the ME off.
    power: off
  - step: p
    text: Leave the same card in the ME.
  - step: q
    text: Switch the ME on. For 2 minutes it does not try cell B.
    purpose: [2]
    check: yes
    power: on
    silence: {seconds: 120, cell: B}
  - step: r
    text: Switch the ME off.
    power: off
