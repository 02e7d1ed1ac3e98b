format: 2
id: 36.523-1/9.2.1.2.4
title: Combined attach accepted for EPS alone, "CS domain not available"
source: {standard: 3GPP TS 36.523-1, version: not stated in the text used, clause: 9.2.1.2.4}
purposes:
  1: At switch-on the ME asks for a combined attach with its GUTI and TAI.
  2: On cause 18 the ME completes the attach and is not updated for CS.
  3: In a new area of that PLMN the ME updates for EPS alone, holding no LAI, TMSI or key.
  4: After a power cycle the ME asks for a combined attach again.
notes:
  - The text ends with the ME on. The last step switches it off, because an ME may hold values until then.
  - The card starts with keys from an earlier registration, so that their deletion or replacement shows.
  - >-
    The table for step 13 wants a TMSI status in a plain TA update, but TS 24.301 8.2.29.14 demands it only in
    a combined one. It is not checked there; step 18 shows that the TMSI is gone.
  - Step 11 checks that the ME is idle on cell A by paging it.
include: [cells]
values: {guti2b: $guti2}  # as step 19 allocates it again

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

me: {rats: [eutran, utran, geran], mode: cs-ps}

steps:
  - step: "1"
    text: Make cell A the serving cell; all others are off.
    cells: A
  - step: "2"
    text: Switch the ME on.
    power: on
  - step: "3"
    text: The ME sends a combined ATTACH REQUEST with GUTI-1, TAI-1 and LAI-1, and no TMSI status.
    purpose: [1]
    check: yes
    receive:
      message: ATTACH REQUEST
      cell: A
      type: combined
      guti: $guti1
      tai: $tai1
      lai: $lai1
      tmsi_status: none
  - step: "4-7"
    text: Authenticate the ME and start NAS security.
    authenticate: yes
  - step: "8"
    text: Send ATTACH ACCEPT for EPS alone, with cause 18 (CS domain not available) and no GUTI.
    send: {message: ATTACH ACCEPT, result: eps, cause: 18}
  - step: "9"
    text: The ME sends ATTACH COMPLETE.
    purpose: [2]
    check: yes
    receive: ATTACH COMPLETE
  - step: "10"
    text: Release the connection.
    release: yes
  - step: "11"
    text: "The ME is idle on cell A: it answers PS paging. Release the connection."
    purpose: [2]
    check: yes
    page: {cell: A, domain: ps, guti: $guti1, answer: yes}
    release: yes
  - step: "12"
    text: Make cell B the serving cell; all others are off.
    cells: B
  - step: "13"
    text: On cell B the ME asks for a plain TA update with GUTI-1 and TAI-1, and no old LAI.
    purpose: [3]
    check: yes
    receive:
      message: TRACKING AREA UPDATE REQUEST
      cell: B
      type: normal
      guti: $guti1
      tai: $tai1
      lai: none
  - step: "14-15"
    text: Accept the update for EPS alone, with GUTI-2 and cause 18. The ME completes it.
    accept: {result: eps, guti: $guti2, cause: 18}
  - step: "16"
    text: Switch the ME off.
    power: off
  - step: "17"
    text: Switch the ME on.
    power: on
  - step: "18"
    text: The ME asks for a combined attach with GUTI-2, TAI-2, no old LAI and "no valid TMSI".
    purpose: [4]
    check: yes
    receive:
      message: ATTACH REQUEST
      cell: B
      type: combined
      guti: $guti2
      tai: $tai2
      lai: none
      tmsi_status: no-valid-tmsi
  - step: "19"
    text: Send a combined ATTACH ACCEPT with GUTI-2, LAI-2 and TMSI-2.
    send: {message: ATTACH ACCEPT, result: combined, guti: $guti2b, lai: $lai2, tmsi: $tmsi2}
  - step: "20"
    text: The ME sends ATTACH COMPLETE.
    check: yes
    receive: ATTACH COMPLETE
  - step: "end"
    text: Switch the ME off.
    power: off

expect:
  - file: EF_EPSLOCI
    at: "16"
    fields: {guti: $guti2, tai: $tai2, status: updated}
    basis: derived
    clause: TS 24.301 5.5.3.2.4 and annex C
  - file: EF_LOCI
    at: "16"
    purpose: [2]
    fields: {tmsi: none, lai: none, status: not-updated}
    basis: derived
    clause: TS 24.301 5.5.1.3.4.3, TS 24.008 4.1.2.2
  - file: EF_Keys
    at: "16"
    fields: {ksi: 7}
    basis: derived
    clause: TS 24.301 5.5.1.3.4.3, TS 24.008 4.1.2.2
  - file: EF_EPSNSC
    at: "16"
    fields: {state: valid, k_asme: {not: $old_kasme}}
    basis: derived
    clause: TS 24.301 4.4.2.1 and 5.5.2.2.1
  - file: EF_EPSLOCI
    fields: {guti: $guti2b, tai: $tai2, status: updated}
    basis: derived
    clause: TS 24.301 5.5.1.2.4 and annex C
  - file: EF_LOCI
    fields: {tmsi: $tmsi2, lai: $lai2, status: updated}
    basis: derived
    clause: TS 24.301 5.5.1.3.4.2
  - file: EF_EPSNSC
    fields: {state: valid, k_asme: {not: $old_kasme}}
    basis: derived
    clause: TS 24.301 4.4.2.1 and 5.5.2.2.1
