format: 2
id: 31.121/10.1.4
title: A CSG that is selected by hand and rejected stays off the allowed list
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "10.1.4"}
extends: parts/csg
purposes:
  1: After a tracking area update is rejected with cause 25, EF_ACSGL is as it was.
notes:
  - >-
    After the reject an ME goes back to cell A and asks for an update there, which the text does not mention.
    Any outcome of that changes the update status. So switch the ME off at once, or take cell A off the air,
    as step g does here.
  - The text wants the contents of EF_ACSGL unchanged. An ME may write the same bytes again.

card:
  base: 31.121-eutran
  files:
    EF_ACSGL:
      - ["$plmn:2:2:2", "$plmn:3:3:3", "244-081:8:8:8"]

steps:
  - step: g
    text: >-
      Take cell A off the air. Authenticate the ME, start NAS security, reject the update with cause 25 (not
      authorized for this CSG) and release.
    cells: B
    authenticate: yes
    reject: {cause: 25, protected: yes}
    release: yes
  - step: h
    text: Switch the ME off.
    power: off

expect:
  - file: EF_EPSLOCI
    bytes: xxxxxxxxxxxxxxxxxxxxxxxx ${tai1.hex} 02
    basis: stated
    clause: TS 31.121 10.1.4.5
  - file: EF_ACSGL
    bytes: >-
      A015 8003 ${plmn.hex} 8106 0202 0000005F 8106 0303 0000007F
      A00D 8003 421480 8106 0808 0000011F
    basis: stated
    clause: TS 31.121 10.1.4.5 and 4.4.5
