format: 2
id: usimemu/cause-14
title: Cause 14 forbids the whole PLMN, not one area
source: {standard: "usimemu's own, not a case of 3GPP", version: "1", clause: TS 24.301 5.5.1.2.5}
purposes:
  1: After cause 14 the ME tries no other tracking area of that PLMN.
  2: It attaches to another PLMN.
include: [cells]

card:
  base: test-usim
  files:
    EF_IMSI: $imsi
    EF_AD: {mnc_length: $home.mnc_length}
    EF_EPSLOCI: {guti: $guti7, tai: $tai7, status: updated}
    EF_FPLMN: []

me: {rats: [eutran], mode: ps}

steps:
  - step: "1"
    text: With cell G serving and cell H suitable, switch the ME on. It asks to attach on cell G.
    cells: {G: serving, H: suitable}
    power: on
    receive: {message: ATTACH REQUEST, cell: G}
  - step: "2"
    text: Authenticate the ME, reject the attach with cause 14 and integrity protection, and release the connection.
    authenticate: yes
    reject: {cause: 14, protected: yes}
    release: yes
  - {step: "3", text: The ME sends nothing on cell G or H for a minute., purpose: [1], check: yes, silence: 60}
  - step: "4"
    text: Make cell H the serving cell, and cell I a suitable neighbour. The ME asks to attach on I, with its IMSI.
    purpose: [2]
    check: yes
    cells: {H: serving, I: suitable}
    receive: {message: ATTACH REQUEST, cell: I, within: 180, imsi: $imsi}
  - {step: "5", text: Register the ME with GUTI-9., register: {guti: $guti9}}
  - {step: "6", text: Switch the ME off., power: off}

expect:
  - file: EF_EPSLOCI
    fields: {guti: $guti9, tai: $tai9, status: updated}
    basis: derived
    clause: TS 24.301 5.5.1.2.4
  - {file: EF_FPLMN, entries: [], basis: derived, clause: TS 23.122 3.1}
