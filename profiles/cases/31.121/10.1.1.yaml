format: 2
id: 31.121/10.1.1
title: The ME selects only a CSG that the card allows
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "10.1.1"}
purposes:
  1: The ME stays off a CSG cell unless EF_ACSGL has its CSG.
  2: The ME attaches on a CSG cell whose CSG is there.
notes:
  - The first cell changes its CSG in step b. It is cell A before that, and cell C after.
  - >-
    The text wants the result after step e. It is judged after the switch-off, since an ME may hold values
    until then.

values:
  plmn: 246-081
  tai1: $plmn/0001
  tai2: $plmn/0002
  guti: $plmn/0001/02/66436587

card:
  base: 31.121-eutran
  files:
    EF_ACSGL:
      - ["$plmn:2:2:2", "$plmn:3:3:3", "244-081:8:8:8"]

me: {rats: [eutran], mode: ps}
cells:
  A: {rat: eutran, tai: $tai1, csg: 5}
  B: {rat: eutran, tai: $tai2, csg: 4}
  C: {rat: eutran, tai: $tai1, csg: 3}

steps:
  - step: a
    text: >-
      With cells A and B on the air, switch the ME on in automatic mode. For 2 minutes it does not try to
      attach.
    purpose: [1]
    check: yes
    cells: {A: suitable, B: serving}
    power: on
    silence: 120
  - step: b
    text: Stop cell A until the ME reselects, then bring it back with CSG 3, as cell C.
    cells: {C: suitable, B: serving}
  - step: c
    text: The ME connects on cell C and sends ATTACH REQUEST.
    purpose: [2]
    check: yes
    receive: {message: ATTACH REQUEST, cell: C}
  - step: d
    text: >-
      Authenticate the ME, start NAS security and accept the attach with the GUTI $guti. The ME acknowledges
      it.
    check: yes
    authenticate: yes
    accept: {guti: $guti}
  - step: e
    text: Release the connection.
    release: yes
  - step: f
    text: Switch the ME off.
    power: off

expect:
  - file: EF_EPSLOCI
    bytes: ${guti.hex} ${tai1.hex} 00
    basis: stated
    clause: TS 31.121 10.1.1.5
  - file: EF_ACSGL
    read: yes
    basis: derived
    clause: TS 31.121 10.1.1.2
