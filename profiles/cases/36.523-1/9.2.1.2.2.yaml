format: 2
id: 36.523-1/9.2.1.2.2
title: Combined attach accepted for EPS alone, "IMSI unknown in HSS"
source: {standard: 3GPP TS 36.523-1, version: not stated in the text used, clause: 9.2.1.2.2}
purposes:
  1: At switch-on the ME asks for a combined attach.
  2: >-
    On cause 2 the ME completes the attach, deletes TMSI, LAI and key, and holds the USIM invalid for non-EPS
    services.
  3: Told to attach again, the ME asks for EPS alone, with its GUTI and TAI.
  4: After a power cycle the ME asks for a combined attach again.
  5: The ME completes that attach.
notes:
  - The text ends with the ME on. The last step switches it off, because an ME may hold values until then.
  - The card starts with keys from an earlier registration, so that their deletion or replacement shows.
  - Update status U3 and GU3 have two codings on the card (TS 31.102 4.2.17 and 4.2.23); either passes.
  - Step 13 finds the ME idle, so it is paged first.
  - The table for step 22 names no LAI or TMSI; LAI-1 and TMSI-2 are sent.
include: [cells]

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
    text: With cell A alone on the air, switch the ME on.
    cells: A
    power: on
  - step: "2"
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
  - step: "3-6"
    text: Authenticate the ME and start NAS security.
    authenticate: yes
  - step: "7"
    text: Send ATTACH ACCEPT for EPS alone, with GUTI-2 and cause 2 (IMSI unknown in HSS).
    send: {message: ATTACH ACCEPT, result: eps, guti: $guti2, cause: 2}
  - step: "8"
    text: The ME sends ATTACH COMPLETE.
    purpose: [2]
    check: yes
    receive: ATTACH COMPLETE
  - step: "9"
    text: Release the connection.
    release: yes
  - step: "13"
    text: Page the ME, then send DETACH REQUEST with "re-attach required".
    page: {cell: A, domain: ps, guti: $guti2, answer: yes}
    send: {message: DETACH REQUEST, type: re-attach-required}
  - step: "14"
    text: The ME sends DETACH ACCEPT.
    purpose: [3]
    check: yes
    receive: DETACH ACCEPT
  - step: "15"
    text: Release the connection.
    release: yes
  - step: "16"
    text: The ME asks for an EPS attach with GUTI-2 and TAI-1, with no old LAI and no TMSI status.
    purpose: [3]
    check: yes
    receive:
      message: ATTACH REQUEST
      cell: A
      type: eps
      guti: $guti2
      tai: $tai1
      lai: none
      tmsi_status: none
  - step: "17"
    text: Send ATTACH ACCEPT for EPS alone, without a GUTI.
    send: {message: ATTACH ACCEPT, result: eps}
  - step: "18"
    text: The ME sends ATTACH COMPLETE.
    purpose: [3]
    check: yes
    receive: ATTACH COMPLETE
  - step: "19"
    text: Switch the ME off.
    power: off
  - step: "20"
    text: Switch the ME on.
    power: on
  - step: "21"
    text: The ME asks for a combined attach with GUTI-2, TAI-1, no old LAI and "no valid TMSI".
    purpose: [4]
    check: yes
    receive:
      message: ATTACH REQUEST
      cell: A
      type: combined
      guti: $guti2
      tai: $tai1
      lai: none
      tmsi_status: no-valid-tmsi
  - step: "22"
    text: Send a combined ATTACH ACCEPT with LAI-1 and TMSI-2, without a GUTI.
    send: {message: ATTACH ACCEPT, result: combined, lai: $lai1, tmsi: $tmsi2}
  - step: "23"
    text: The ME sends ATTACH COMPLETE.
    purpose: [5]
    check: yes
    receive: ATTACH COMPLETE
  - step: "end"
    text: Switch the ME off.
    power: off

expect:
  - file: EF_EPSLOCI
    at: "19"
    fields: {guti: $guti2, tai: $tai1, status: updated}
    basis: derived
    clause: TS 24.301 5.5.1.2.4 and annex C
  - file: EF_LOCI
    at: "19"
    purpose: [2]
    fields: {tmsi: none, lai: none, status: [plmn-not-allowed, area-not-allowed]}
    basis: derived
    clause: TS 24.301 5.5.1.3.4.3
  - file: EF_Keys
    at: "19"
    purpose: [2]
    fields: {ksi: 7}
    basis: derived
    clause: TS 24.301 5.5.1.3.4.3
  - file: EF_EPSNSC
    at: "19"
    fields: {state: valid, k_asme: {not: $old_kasme}}
    basis: derived
    clause: TS 24.301 4.4.2.1 and 5.5.2.2.1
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
