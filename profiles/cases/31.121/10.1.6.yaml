format: 2
id: 31.121/10.1.6
title: A new IMSI wipes the CSG list that the ME keeps itself
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "10.1.6"}
extends: 10.1.3
drop: [purposes, notes, card, expect]
purposes:
  1: With service 86 off, the ME keeps an accepted CSG in its own memory, and deletes it for another IMSI.
notes:
  - The card shows nothing of this case. To judge it takes a capture.
  - The ME's own list must hold neither CSG 4 nor CSG 6 at the start.

values:
  guti: $plmn/0001/02/66345699
  second_imsi: "246081222233333"

card:
  base: 31.121-default
  files:
    EF_UST: {off: [86]}
cards:
  second:
    files:
      EF_IMSI: $second_imsi

cells:
  C: {rat: eutran, tai: $tai1, csg: 6}

steps:
  - step: j
    text: Put in the second card, which has the IMSI $second_imsi.
    insert: second
  - step: k
    text: Give cell A the CSG 6. It is cell C from now on.
    cells: {C: serving, B: suitable}
  - step: l
    text: Switch the ME on. For 2 minutes it does not try to register.
    purpose: [1]
    check: yes
    power: on
    silence: 120
  - step: m
    text: Switch the ME off.
    power: off
