format: 2
id: 31.121/10.1.3
title: A CSG that is selected by hand and accepted goes onto the allowed list
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "10.1.3"}
extends: parts/csg
purposes:
  1: After a tracking area update on a CSG that the user selected, the ME adds that CSG to EF_ACSGL.
notes:
  - >-
    The text allows the lists in any record and any order, so EF_ACSGL is judged by its CSGs. Their type and
    name indications are not judged.

values:
  guti: $plmn/0001/02/66436599

card:
  base: 31.121-eutran
  files:
    EF_ACSGL:
      - ["$plmn:2:2:2", "$plmn:3:3:3", "244-081:8:8:8"]

steps:
  - step: g
    text: >-
      Authenticate the ME, start NAS security and accept the update with the GUTI $guti. The ME acknowledges
      it.
    check: yes
    authenticate: yes
    accept: {guti: $guti}
  - step: h
    text: Release the connection.
    release: yes
  - step: i
    text: Switch the ME off.
    power: off

expect:
  - file: EF_EPSLOCI
    bytes: ${guti.hex} ${tai2.hex} 00
    basis: stated
    clause: TS 31.121 $clause.5
  - file: EF_ACSGL
    entries: ["$plmn:2", "$plmn:3", "$plmn:4", "244-081:8"]
    basis: stated
    clause: TS 31.121 $clause.5
