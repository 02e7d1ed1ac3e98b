format: 2
id: 31.121/5.1.10
title: The GUTI comes from EF_EPSLOCI, and the new one goes there
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "5.1.10"}
extends: parts/one-cell
purposes:
  1: The ME attaches with the GUTI and the last visited TAI that the card holds.
  2: The ME stores the new GUTI, TAI and update status in EF_EPSLOCI.
notes:
  - The text ends at step d with the ME on. Step e is added, because an ME may hold values until switch-off.
  - The text leaves the starting K_ASME open. The network does not know it, and so authenticates the ME.

values:
  old_guti: 246-081/0001/02/66431122
  old_tai: 246-081/0001
  guti: 246-081/0001/02/66436587
  tai: 246-081/0002

card:
  files:
    EF_EPSLOCI: {guti: $old_guti, tai: $old_tai}
    EF_EPSNSC:
      - ksi: 1
        k_asme: 0F1E2D3C4B5A69788796A5B4C3D2E1F00F1E2D3C4B5A69788796A5B4C3D2E1F0
        uplink_count: 0
        downlink_count: 1
        algorithms: 01

steps:
  - step: b
    text: >-
      The ME asks to attach with the GUTI $old_guti and the last visited TAI $old_tai. Authenticate it, and
      accept with the GUTI $guti.
    purpose: [1]
    check: yes
    receive: {message: ATTACH REQUEST, guti: $old_guti, tai: $old_tai}
    authenticate: yes
    send: {message: ATTACH ACCEPT, guti: $guti}
  - step: c
    text: The ME sends ATTACH COMPLETE.
    check: yes
    receive: ATTACH COMPLETE
  - step: d
    text: Release the connection.
    release: yes
  - step: e
    text: Switch the ME off.
    power: off

expect:
  - file: EF_UST
    read: yes
    basis: stated
    clause: TS 31.121 $clause.5
  - file: EF_EPSLOCI
    bytes: ${guti.hex} ${tai.hex} 00
    read: yes
    basis: stated
    clause: TS 31.121 $clause.5
