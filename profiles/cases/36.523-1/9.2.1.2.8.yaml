format: 2
id: 36.523-1/9.2.1.2.8
title: Combined attach rejected with "EPS services not allowed"
source: {standard: 3GPP TS 36.523-1, version: not stated in the text used, clause: 9.2.1.2.8}
purposes:
  1: >-
    The ME holds the USIM invalid for EPS services, registers for CS where it can, and tries no other E-UTRAN
    cell.
notes:
  - The text ends with the ME on. The last step switches it off, because an ME may hold values until then.
  - The card starts with keys from an earlier registration, so that their deletion or replacement shows.
  - Update status U3 and GU3 have two codings on the card (TS 31.102 4.2.17 and 4.2.23); either passes.
  - >-
    Step 6a3 allocates no TMSI. An ME keeps TMSI-1, or has deleted it on becoming "not updated" as later
    releases demand; both pass.
  - >-
    From Release 13 an ME may treat a reject without integrity protection more leniently (TS 24.301 5.3.7b).
    For such an ME, the protected variants authenticate before each reject.
include: [cells]
variants:
  utran: {summary: The ME has E-UTRAN and UTRAN; cell 5 is used, values: {rats: "eutran, utran"}}
  geran:
    summary: The ME has E-UTRAN and GERAN; cell 24 is used
    values: {rats: "eutran, geran", legacy_rat: geran}
  eutran: {summary: The ME has E-UTRAN alone, values: {rats: eutran}}
  utran-protected: {summary: As utran but with protected rejects, values: {rats: "eutran, utran"}}
  geran-protected:
    summary: As geran but with protected rejects
    values: {rats: "eutran, geran", legacy_rat: geran}
  eutran-protected: {summary: As eutran but with protected rejects, values: {rats: eutran}}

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
    text: >-
      Make cell A the serving cell, cell B a suitable neighbour, cell 5/24 a suitable neighbour; all others
      are off.
    cells: {A: serving, B: suitable, 5/24: suitable}
  - step: "2"
    text: Switch the ME on.
    power: on
  - step: "3"
    text: The ME sends ATTACH REQUEST on cell A.
    receive: {message: ATTACH REQUEST, cell: A}
  - step: "3P"
    text: Authenticate the ME and start NAS security, so that the reject is protected.
    only: [utran-protected, geran-protected, eutran-protected]
    authenticate: yes
  - step: "4-5"
    text: Send ATTACH REJECT with cause 7 (EPS services not allowed), and release the connection.
    reject: 7
    release: yes
  - step: "6a2"
    text: The ME sends LOCATION UPDATING REQUEST on cell 5/24.
    only: [utran, geran, utran-protected, geran-protected]
    purpose: [1]
    check: yes
    receive: {message: LOCATION UPDATING REQUEST, cell: 5/24}
  - step: "6a3"
    text: Accept the location update and release the connection.
    only: [utran, geran, utran-protected, geran-protected]
    accept: yes
    release: yes
  - step: "7"
    text: Make cell A a suitable neighbour, cell B a suitable neighbour; all others are off.
    cells: {A: suitable, B: suitable}
  - step: "8"
    text: The ME sends no ATTACH REQUEST on cell A or B for 30 seconds.
    purpose: [1]
    check: yes
    silence: 30
  - step: "end"
    text: Switch the ME off.
    power: off

expect:
  - file: EF_EPSLOCI
    fields: {guti: none, tai: none, status: roaming-not-allowed}
    basis: derived
    clause: TS 24.301 5.5.1.3.5
  - file: EF_EPSNSC
    fields: {state: invalid}
    basis: derived
    clause: TS 24.301 5.5.1.3.5 and 4.4.2.1
  - file: EF_PSLOCI
    only: [utran, geran, utran-protected, geran-protected]
    fields: {p_tmsi: none, signature: none, rai: none, status: [plmn-not-allowed, area-not-allowed]}
    basis: derived
    clause: TS 24.301 5.5.1.3.5, TS 24.008 4.7.3.2.4
  - file: EF_KeysPS
    only: [utran, geran, utran-protected, geran-protected]
    fields: {ksi: 7}
    basis: derived
    clause: TS 24.301 5.5.1.3.5, TS 24.008 4.7.3.2.4
  - file: EF_LOCI
    only: [utran, geran, utran-protected, geran-protected]
    fields: {tmsi: [$tmsi1, none], lai: $lai1, status: updated}
    basis: derived
    clause: TS 24.301 5.5.1.3.5, TS 31.102 5.1.2.1
  - file: EF_FPLMN
    entries: []
    basis: derived
    clause: TS 24.301 5.5.1.3.5 (this cause forbids no PLMN on the card)
