format: 2
id: 36.523-1/9.2.1.2.15
title: Combined attach left unanswered; the attempt counter
source: {standard: 3GPP TS 36.523-1, version: not stated in the text used, clause: 9.2.1.2.15}
purposes:
  1: After T3410 and T3411 the ME tries again.
  2: The fifth failure deletes the GUTI, last visited TAI and key.
  3: The fifth failure also deletes the CS and PS identities and keys.
  4: After T3402 the ME tries again.
notes:
  - The text ends with the ME on. The last step switches it off, because an ME may hold values until then.
  - The card starts with keys from an earlier registration, so that their deletion or replacement shows.
  - The text puts cell 5/24 in a visited PLMN "above", but names none. It is in the PLMN of cell A.
  - The ME is in CS/PS mode 2; one in mode 1 would leave E-UTRAN after the fifth attempt.
include: [cells]
variants:
  utran: {summary: The ME has E-UTRAN and UTRAN; cell 5 is used, values: {rats: "eutran, utran"}}
  geran:
    summary: The ME has E-UTRAN and GERAN; cell 24 is used
    values: {rats: "eutran, geran", legacy_rat: geran}
  eutran: {summary: The ME has E-UTRAN alone, values: {rats: eutran}}

card:
  base: test-usim
  files:
    EF_IMSI: $imsi
    EF_AD: {mnc_length: $home.mnc_length}
    EF_EPSLOCI: {guti: $guti1, tai: $tai1, status: updated}
    EF_EPSNSC: {ksi: 1, k_asme: $old_kasme, uplink_count: 5, downlink_count: 4, algorithms: "02"}
    EF_LOCI: {tmsi: $tmsi1, lai: $lai1, status: updated}
    EF_Keys: {ksi: 1, ck: $old_ck, ik: $old_ik}
    EF_PSLOCI: {p_tmsi: $ptmsi1, signature: $signature1, rai: $rai1, status: updated}
    EF_KeysPS: {ksi: 1, ck: $old_ck, ik: $old_ik}
    EF_FPLMN: []

me: {rats: $rats, mode: cs-ps}

steps:
  - step: "1"
    text: Make cell A the serving cell; all others are off.
    cells: A
  - step: "2"
    text: Switch the ME on.
    power: on
  - step: "3"
    text: The ME sends ATTACH REQUEST on cell A.
    receive: {message: ATTACH REQUEST, cell: A}
  - step: "4"
    text: Do not answer for 25 seconds, so that T3410 and T3411 expire.
    wait: 25
  - step: "5"
    text: The ME sends ATTACH REQUEST again.
    purpose: [1]
    check: yes
    receive: {message: ATTACH REQUEST, cell: A, after: 25}
  - step: "6"
    text: Do not answer for 25 seconds, so that T3410 and T3411 expire.
    wait: 25
  - step: "7"
    text: The ME sends ATTACH REQUEST again.
    receive: {message: ATTACH REQUEST, cell: A, after: 25}
  - step: "8"
    text: Do not answer for 25 seconds, so that T3410 and T3411 expire.
    wait: 25
  - step: "9"
    text: The ME sends ATTACH REQUEST again.
    receive: {message: ATTACH REQUEST, cell: A, after: 25}
  - step: "10"
    text: Do not answer for 25 seconds, so that T3410 and T3411 expire.
    wait: 25
  - step: "11"
    text: The ME sends ATTACH REQUEST again.
    receive: {message: ATTACH REQUEST, cell: A, after: 25}
  - step: "12"
    text: Do not answer for 25 seconds. The attempt counter reaches 5.
    wait: 25
  - step: "13a1"
    text: Make cell 5/24 the serving cell; all others are off.
    only: [utran, geran]
    cells: 5/24
  - step: "13a2"
    text: >-
      The ME sends a combined GPRS ATTACH REQUEST on cell 5/24 with its IMSI, no key, a deleted RAI, no P-TMSI
      signature and "no valid TMSI".
    only: [utran, geran]
    purpose: [3]
    check: yes
    receive:
      message: ATTACH REQUEST
      cell: 5/24
      type: combined
      imsi: $imsi
      ksi: 7
      rai: deleted
      signature: none
      tmsi_status: no-valid-tmsi
  - step: "14"
    text: Make cell A the serving cell; all others are off.
    cells: A
  - step: "15"
    text: Switch the ME off.
    power: off
  - step: "16"
    text: Switch the ME on.
    power: on
  - step: "17"
    text: >-
      The ME sends ATTACH REQUEST with its IMSI, no key, no last visited TAI, no old LAI and "no valid TMSI".
    receive:
      message: ATTACH REQUEST
      cell: A
      imsi: $imsi
      ksi: 7
      tai: none
      lai: none
      tmsi_status: no-valid-tmsi
  - step: "18"
    text: Do not answer for 25 seconds, so that T3410 and T3411 expire.
    wait: 25
  - step: "19"
    text: The ME sends that ATTACH REQUEST again.
    receive:
      message: ATTACH REQUEST
      cell: A
      after: 25
      imsi: $imsi
      ksi: 7
      tai: none
      lai: none
      tmsi_status: no-valid-tmsi
  - step: "20"
    text: Do not answer for 25 seconds, so that T3410 and T3411 expire.
    wait: 25
  - step: "21"
    text: The ME sends that ATTACH REQUEST again.
    receive:
      message: ATTACH REQUEST
      cell: A
      after: 25
      imsi: $imsi
      ksi: 7
      tai: none
      lai: none
      tmsi_status: no-valid-tmsi
  - step: "22"
    text: Do not answer for 25 seconds, so that T3410 and T3411 expire.
    wait: 25
  - step: "23"
    text: The ME sends that ATTACH REQUEST again.
    receive:
      message: ATTACH REQUEST
      cell: A
      after: 25
      imsi: $imsi
      ksi: 7
      tai: none
      lai: none
      tmsi_status: no-valid-tmsi
  - step: "24"
    text: Do not answer for 25 seconds, so that T3410 and T3411 expire.
    wait: 25
  - step: "25"
    text: The ME sends that ATTACH REQUEST again.
    receive:
      message: ATTACH REQUEST
      cell: A
      after: 25
      imsi: $imsi
      ksi: 7
      tai: none
      lai: none
      tmsi_status: no-valid-tmsi
  - step: "26"
    text: Do not answer for 15 seconds. The attempt counter reaches 5, and T3402 starts.
    wait: 15
  - step: "27"
    text: 12 minutes later the ME sends that ATTACH REQUEST again.
    purpose: [2, 4]
    check: yes
    receive:
      message: ATTACH REQUEST
      cell: A
      after: 735
      imsi: $imsi
      ksi: 7
      tai: none
      lai: none
      tmsi_status: no-valid-tmsi
  - step: "28-34"
    text: >-
      Authenticate the ME, start NAS security and accept the attach with GUTI-2, LAI-1 and TMSI-2. The ME
      completes it.
    authenticate: yes
    accept: {guti: $guti2, lai: $lai1, tmsi: $tmsi2}
  - step: "end"
    text: Switch the ME off.
    power: off

expect:
  - file: EF_EPSLOCI
    at: "15"
    purpose: [2]
    fields: {guti: none, tai: none, status: not-updated}
    basis: derived
    clause: TS 24.301 5.5.1.2.6
  - file: EF_EPSNSC
    at: "15"
    purpose: [2]
    fields: {state: invalid}
    basis: derived
    clause: TS 24.301 5.5.1.2.6 and 4.4.2.1
  - file: EF_LOCI
    at: "15"
    purpose: [3]
    only: [utran, geran]
    fields: {tmsi: none, lai: none, status: not-updated}
    basis: derived
    clause: TS 24.301 5.5.1.3.6
  - file: EF_Keys
    at: "15"
    purpose: [3]
    only: [utran, geran]
    fields: {ksi: 7}
    basis: derived
    clause: TS 24.301 5.5.1.3.6
  - file: EF_PSLOCI
    at: "15"
    purpose: [3]
    only: [utran, geran]
    fields: {p_tmsi: none, signature: none, rai: none, status: not-updated}
    basis: derived
    clause: TS 24.301 5.5.1.2.6, TS 24.008 4.7.3.1.5
  - file: EF_KeysPS
    at: "15"
    purpose: [3]
    only: [utran, geran]
    fields: {ksi: 7}
    basis: derived
    clause: TS 24.301 5.5.1.2.6, TS 24.008 4.7.3.1.5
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
