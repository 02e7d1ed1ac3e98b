format: 2
id: 31.121/5.3.15
title: The null scheme with a card that has no 5G files
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "5.3.15"}
extends: parts/nr-cell
purposes:
  1: Without service 124 the ME makes the SUCI with the null scheme, and with the routing indicator 0.
notes:
  - The text names no 5G-GUTI, so this one is our choice.

values:
  imsi: "246081357935793"
  home: 246-081

card:
  base: 31.121-eutran
  files:
    EF_UST: {off: [122, 123, 124]}
    EF_IMSI: $imsi

steps:
  - step: b
    text: >-
      The ME sends REGISTRATION REQUEST. Reject it with cause 13 (roaming not allowed in this tracking area),
      release, and switch it off.
    receive: REGISTRATION REQUEST
    reject: 13
    release: yes
    power: off
  - step: c
    text: Switch the ME on.
    power: on
  - step: d
    text: The ME sends REGISTRATION REQUEST with a SUCI that shows $imsi, by the null scheme.
    purpose: [1]
    check: yes
    receive:
      message: REGISTRATION REQUEST
      type: initial
      suci: {supi: $imsi, home: $home, routing: 0, scheme: "null", key: 0}
  - step: e
    text: Authenticate the ME, start NAS security and accept with the 5G-GUTI $guti. The ME acknowledges it.
    check: yes
    authenticate: yes
    accept: {guti: $guti}
    release: yes

expect:
  - commands:
      - {command: READ, file: EF_IMSI}
      - power on
      - {command: READ, file: EF_IMSI}
    basis: stated
    clause: TS 31.121 $clause.5
