format: 2
id: usimemu/cause-13
title: Cause 13 leads to a PLMN selection
source: {standard: "usimemu's own, not a case of 3GPP", version: "1", clause: TS 23.122 4.4.5}
purposes:
  1: After cause 13 the ME selects the home PLMN, though the rejecting PLMN has a stronger cell in another area.
include: [cells]

card:
  base: test-usim
  files:
    EF_IMSI: $imsi
    EF_AD: {mnc_length: $home.mnc_length}
    EF_EPSLOCI: {guti: $guti9, tai: $tai9, status: updated}
    EF_FPLMN: []

me: {rats: [eutran], mode: ps}

steps:
  - step: "1"
    text: With only cell I on the air, switch the ME on. It asks to attach. Authenticate it.
    cells: I
    power: on
    receive: {message: ATTACH REQUEST, cell: I}
    authenticate: yes
  - step: "2"
    text: Add cell L, as strong as cell I, and the weaker cell A.
    cells: {I: serving, L: serving, A: suitable}
  - step: "3"
    text: Reject the attach with cause 13 and integrity protection, and release the connection.
    reject: {cause: 13, protected: yes}
    release: yes
  - step: "4"
    text: The ME asks to attach on cell A, with its IMSI.
    purpose: [1]
    check: yes
    receive: {message: ATTACH REQUEST, cell: A, within: 180, imsi: $imsi}
  - {step: "5", text: Register the ME with GUTI-1., register: {guti: $guti1}}
  - {step: "6", text: Switch the ME off., power: off}

expect:
  - file: EF_EPSLOCI
    fields: {guti: $guti1, tai: $tai1, status: updated}
    basis: derived
    clause: TS 24.301 5.5.1.2.4
  - {file: EF_FPLMN, entries: [], basis: derived, clause: TS 24.301 5.5.1.2.5}
