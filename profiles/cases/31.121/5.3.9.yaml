format: 2
id: 31.121/5.3.9
title: The ME keeps the 5G-GUTI itself when the card has no 5G files
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "5.3.9"}
extends: parts/registered-once
purposes:
  1: The ME reads EF_IMSI.
  2: With service 122 off, the 5G-GUTI and the last visited TAI outlast a power cycle in the ME's own memory.
  3: The ME uses the 5G-GUTI that it was given last.

values:
  second_guti: 244-083/00/0102/66434444
  tai2: 244-084/000001

card:
  base: 31.121-eutran
  files:
    EF_UST: {off: [122, 123, 124]}

cells:
  B: {rat: nr, tai: $tai2}

steps:
  - step: f
    text: Switch the ME on.
    power: on
  - step: g
    text: The ME sends REGISTRATION REQUEST with the 5G-GUTI $guti and the TAI $tai.
    purpose: [2]
    check: yes
    receive: {message: REGISTRATION REQUEST, type: initial, guti: $guti, tai: $tai}
  - step: h-i
    text: >-
      Authenticate the ME, start NAS security and accept with the 5G-GUTI $second_guti. The ME acknowledges
      it.
    check: yes
    authenticate: yes
    accept: {guti: $second_guti}
    release: yes
  - step: j
    text: Take cell A off the air, and bring up cell B.
    cells: B
  - step: k
    text: On cell B the ME sends REGISTRATION REQUEST with the 5G-GUTI $second_guti and the TAI $tai.
    purpose: [3]
    check: yes
    receive:
      {message: REGISTRATION REQUEST, cell: B, type: [mobility, initial], guti: $second_guti, tai: $tai}

expect:
  - file: EF_IMSI
    read: yes
    purpose: [1]
    basis: stated
    clause: TS 31.121 $clause.5
