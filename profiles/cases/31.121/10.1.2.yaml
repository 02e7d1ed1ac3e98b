format: 2
id: 31.121/10.1.2
title: Cause 25 takes a CSG off the allowed list
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "10.1.2"}
purposes:
  1: After an attach is rejected with cause 25, the ME removes that cell's CSG from EF_ACSGL.
notes:
  - >-
    The text allows the lists in any record and any order, so EF_ACSGL is judged by its CSGs. Their type and
    name indications are not judged.
  - >-
    The text wants the result after step c. It is judged after the switch-off, since an ME may hold values
    until then.

values:
  plmn: 246-081
  tai1: $plmn/0001
  tai2: $plmn/0002

card:
  base: 31.121-eutran
  files:
    EF_ACSGL:
      - ["$plmn:2:2:2", "$plmn:3:3:3", "244-081:8:8:8"]
    EF_EPSLOCI: {tai: $tai1}

me: {rats: [eutran], mode: ps}
cells:
  A: {rat: eutran, tai: $tai1, csg: 3}
  B: {rat: eutran, tai: $tai2, csg: 4}

steps:
  - step: a
    text: With both cells on the air, switch the ME on in automatic mode.
    cells: {A: suitable, B: serving}
    power: on
  - step: b
    text: The ME connects on cell A and sends ATTACH REQUEST.
    check: yes
    receive: {message: ATTACH REQUEST, cell: A}
  - step: c
    text: >-
      Authenticate the ME, start NAS security, reject the attach with cause 25 (not authorized for this CSG)
      and release.
    authenticate: yes
    reject: {cause: 25, protected: yes}
    release: yes
  - step: d
    text: Switch the ME off.
    power: off

expect:
  - file: EF_EPSLOCI
    bytes: xxxxxxxxxxxxxxxxxxxxxxxx ${plmn.hex} xxxx 02
    basis: stated
    clause: TS 31.121 10.1.2.5
  - file: EF_ACSGL
    entries: ["$plmn:2", "244-081:8"]
    basis: stated
    clause: TS 31.121 10.1.2.5
