format: 2
id: 36.523-1/9.2.1.2.14
title: Combined attach rejected with "not authorized for this CSG"
source: {standard: 3GPP TS 36.523-1, version: not stated in the text used, clause: 9.2.1.2.14}
purposes:
  1: The ME discards cause 25 if it is not integrity protected.
  2: A protected cause 25 takes the CSG off the allowed list.
  3: The ME then looks for a cell in the same PLMN.
notes:
  - The text ends with the ME on. The last step switches it off, because an ME may hold values until then.
  - Step 7 needs a security context that the text never sets up. Step 6A does, as TS 31.121 10.1.2 does.
  - >-
    The text awaits T3410 and T3411 in step 6, but the release of step 5 already ends the attempt (TS 24.301
    5.5.1.2.6 b). Any time from T3411 to its 30 seconds passes.
  - >-
    The table for step 3 needs TMSI-1 and LAI-1, so the card holds them. A second CSG on the card shows that
    only one is removed.
include: [cells]
values: {csg: 2, other_csg: 3}
variants:
  default: {summary: Only the EPS files are judged at step 9}
  multi-rat: {summary: "The ME also has UTRAN or GERAN, so its PS update status is judged too"}

card:
  base: test-usim
  files:
    EF_IMSI: $imsi
    EF_AD: {mnc_length: $home.mnc_length}
    EF_EPSLOCI: {guti: $guti1, tai: $tai1, status: updated}
    EF_EPSNSC: {ksi: 1, k_asme: $old_kasme, uplink_count: 5, downlink_count: 4, algorithms: "02"}
    EF_LOCI: {tmsi: $tmsi1, lai: $lai1, status: updated}
    EF_Keys: {ksi: 1, ck: $old_ck, ik: $old_ik}
    EF_FPLMN: []
    EF_ACSGL: ["$home:$csg, $home:$other_csg"]

me: {rats: [eutran, utran, geran], mode: cs-ps}
cells:
  B: {rat: eutran, tai: $tai2, csg: $csg}

steps:
  - step: "1"
    text: Make cell B the serving cell; all others are off.
    cells: B
  - step: "2"
    text: Switch the ME on.
    power: on
  - step: "3"
    text: On cell B the ME sends a combined ATTACH REQUEST with GUTI-1, TAI-1 and LAI-1, and no TMSI status.
    receive:
      message: ATTACH REQUEST
      cell: B
      type: combined
      guti: $guti1
      tai: $tai1
      lai: $lai1
      tmsi_status: none
  - step: "4-5"
    text: >-
      Send ATTACH REJECT with cause 25 (not authorized for this CSG), without integrity protection, and
      release the connection.
    reject: {cause: 25, protected: no}
    release: yes
  - step: "6"
    text: After T3411 (10 seconds), and within 30 seconds, the ME sends the same ATTACH REQUEST on cell B.
    purpose: [1]
    check: yes
    receive:
      message: ATTACH REQUEST
      cell: B
      not_before: 9
      within: 30
      type: combined
      guti: $guti1
      tai: $tai1
      lai: $lai1
      tmsi_status: none
  - step: "6A"
    text: Authenticate the ME and start NAS security.
    authenticate: yes
  - step: "7-8"
    text: Send ATTACH REJECT with cause 25 and integrity protection, and release the connection.
    reject: {cause: 25, protected: yes}
    release: yes
  - step: "9"
    text: Switch the ME off.
    power: off
  - step: "9A"
    text: Switch the ME on.
    power: on
  - step: "10"
    text: The ME sends no ATTACH REQUEST on cell B for 30 seconds.
    purpose: [2]
    check: yes
    silence: 30
  - step: "11"
    text: Make cell G the serving cell, cell A a suitable neighbour; all others are off.
    cells: {G: serving, A: suitable}
  - step: "12"
    text: >-
      Within 30 seconds, on cell A, the ME sends a combined ATTACH REQUEST with GUTI-1, TAI-1 and LAI-1, and
      no TMSI status.
    purpose: [3]
    check: yes
    receive:
      message: ATTACH REQUEST
      cell: A
      within: 30
      type: combined
      guti: $guti1
      tai: $tai1
      lai: $lai1
      tmsi_status: none
  - step: "13"
    text: Register the ME with GUTI-2, LAI-1 and TMSI-2.
    register: {guti: $guti2, lai: $lai1, tmsi: $tmsi2}
  - step: "end"
    text: Switch the ME off.
    power: off

expect:
  - file: EF_ACSGL
    at: "9"
    purpose: [2]
    entries: ["$home:$other_csg"]
    basis: derived
    clause: TS 24.301 5.5.1.2.5
  - file: EF_EPSLOCI
    at: "9"
    fields: {guti: $guti1, tai: $tai1, status: roaming-not-allowed}
    basis: derived
    clause: TS 24.301 5.5.1.2.5
  - file: EF_PSLOCI
    at: "9"
    only: [multi-rat]
    fields: {status: [plmn-not-allowed, area-not-allowed]}
    basis: derived
    clause: TS 24.301 5.5.1.2.5
  - file: EF_ACSGL
    entries: ["$home:$other_csg"]
    basis: derived
    clause: TS 24.301 5.5.1.2.5
  - file: EF_EPSLOCI
    fields: {guti: $guti2, tai: $tai1, status: updated}
    basis: derived
    clause: TS 24.301 5.5.1.2.4 and annex C
  - file: EF_LOCI
    fields: {tmsi: $tmsi2, lai: $lai1, status: updated}
    basis: derived
    clause: TS 24.301 5.5.1.3.4.2
  - file: EF_EPSNSC
    fields: {state: valid, k_asme: {not: $old_kasme}}
    basis: derived
    clause: TS 24.301 4.4.2.1 and 5.5.2.2.1
