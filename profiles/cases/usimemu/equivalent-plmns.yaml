format: 2
id: usimemu/equivalent-plmns
title: Equivalent PLMNs are used, kept over switch-off, and deleted by cause 11
source: {standard: "usimemu's own, not a case of 3GPP", version: "1", clause: TS 24.301 5.3.3}
purposes:
  1: The ME moves to an equivalent PLMN by itself.
  2: It still knows the list after switch-off.
  3: Cause 11 deletes the list.
notes:
  - In manual mode an ME changes to no PLMN but an equivalent one (TS 23.122 4.4.3.1.2), so each move shows the list.
include: [cells]

card:
  base: test-usim
  files:
    EF_IMSI: $imsi
    EF_AD: {mnc_length: $home.mnc_length}
    EF_EPSLOCI: {guti: none, tai: $tai1, status: updated}
    EF_FPLMN: []

me: {rats: [eutran], mode: ps, selection: manual}

steps:
  - step: "1"
    text: With only cell A on the air, switch the ME on in manual mode with that PLMN selected. It asks to attach.
    cells: A
    power: on
    receive: {message: ATTACH REQUEST, cell: A}
  - step: "2"
    text: Register the ME with GUTI-1, naming the PLMN of cell G as equivalent.
    register: {guti: $guti1, equivalent_plmns: [$plmn2]}
  - step: "3"
    text: Leave only cell G on the air. The ME sends TRACKING AREA UPDATE REQUEST there.
    purpose: [1]
    check: yes
    cells: G
    receive: {message: TRACKING AREA UPDATE REQUEST, cell: G, within: 180}
  - step: "4"
    text: Register the ME with GUTI-7, naming the PLMNs of cells I and J as equivalent.
    register: {guti: $guti7, equivalent_plmns: [$plmn3, $plmn4]}
  - {step: "5", text: Switch the ME off., power: off}
  - step: "6"
    text: With only cell I on the air, switch the ME on. It asks to attach there.
    purpose: [2]
    check: yes
    cells: I
    power: on
    receive: {message: ATTACH REQUEST, cell: I, within: 180}
  - step: "7"
    text: Authenticate the ME, reject the attach with cause 11 and integrity protection, and release the connection.
    authenticate: yes
    reject: {cause: 11, protected: yes}
    release: yes
  - step: "8"
    text: Leave only cell J on the air. The ME sends nothing for 3 minutes.
    purpose: [3]
    check: yes
    cells: J
    silence: 180
  - {step: "9", text: Switch the ME off., power: off}

expect:
  - file: EF_EPSLOCI
    at: "5"
    fields: {guti: $guti7, tai: $tai7, status: updated}
    basis: derived
    clause: TS 24.301 5.5.3.2.4
  - file: EF_EPSLOCI
    fields: {guti: none, tai: none, status: roaming-not-allowed}
    basis: derived
    clause: TS 24.301 5.5.1.2.5
  - {file: EF_FPLMN, entries: [$plmn3], basis: derived, clause: TS 24.301 5.5.1.2.5}
