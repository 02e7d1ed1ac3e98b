format: 2
id: 36.523-1/9.2.1.2.7
title: Combined attach rejected with "EPS services and non-EPS services not allowed"
source: {standard: 3GPP TS 36.523-1, version: not stated in the text used, clause: 9.2.1.2.7}
purposes:
  1: >-
    The ME deletes its GUTI, last visited TAI and key, and holds the USIM invalid for all services until it is
    switched off.
  2: The ME also deletes its P-TMSI, signature, RAI, TMSI, LAI and both key sequence numbers.
notes:
  - The text ends with the ME on. The last step switches it off, because an ME may hold values until then.
  - The card starts with keys from an earlier registration, so that their deletion or replacement shows.
  - Update status U3 and GU3 have two codings on the card (TS 31.102 4.2.17 and 4.2.23); either passes.
  - Cell 5/24 runs network operation mode I, since the text demands a combined attach there.
  - An ME with E-UTRAN alone need not touch the CS and PS files, so that variant does not judge them.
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
    text: Make cell A the serving cell; all others are off.
    cells: A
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
    text: >-
      Send ATTACH REJECT with cause 8 (EPS services and non-EPS services not allowed), and release the
      connection.
    reject: 8
    release: yes
  - step: "6"
    text: Make cell B the serving cell; all others are off.
    cells: B
  - step: "7"
    text: The ME sends no ATTACH REQUEST on cell A or B for 30 seconds.
    purpose: [1]
    check: yes
    silence: 30
  - step: "8a1"
    text: Make cell 5/24 the serving cell; all others are off.
    only: [utran, geran, utran-protected, geran-protected]
    cells: 5/24
  - step: "8a3"
    text: The ME sends no ATTACH REQUEST on cell 5/24 for 30 seconds.
    only: [utran, geran, utran-protected, geran-protected]
    purpose: [1]
    check: yes
    silence: 30
  - step: "9"
    text: Switch the ME off.
    power: off
  - step: "10"
    text: Make cell A the serving cell; all others are off.
    cells: A
  - step: "11"
    text: Switch the ME on.
    power: on
  - step: "12"
    text: >-
      The ME sends ATTACH REQUEST with its IMSI, no key, no last visited TAI, no old LAI and "no valid TMSI".
    purpose: [1]
    check: yes
    receive:
      message: ATTACH REQUEST
      cell: A
      imsi: $imsi
      ksi: 7
      tai: none
      lai: none
      tmsi_status: no-valid-tmsi
  - step: "12P"
    text: Authenticate the ME and start NAS security, so that the reject is protected.
    only: [utran-protected, geran-protected, eutran-protected]
    authenticate: yes
  - step: "13-14"
    text: >-
      Send ATTACH REJECT with cause 8 (EPS services and non-EPS services not allowed), and release the
      connection.
    reject: 8
    release: yes
  - step: "15a1"
    text: Switch the ME off.
    only: [utran, geran, utran-protected, geran-protected]
    power: off
  - step: "15a2"
    text: Make cell 5/24 the serving cell; all others are off.
    only: [utran, geran, utran-protected, geran-protected]
    cells: 5/24
  - step: "15a3"
    text: Switch the ME on.
    only: [utran, geran, utran-protected, geran-protected]
    power: on
  - step: "15a5"
    text: >-
      The ME sends a combined GPRS ATTACH REQUEST on cell 5/24 with its IMSI, no key, a deleted RAI, no P-TMSI
      signature and "no valid TMSI".
    only: [utran, geran, utran-protected, geran-protected]
    purpose: [2]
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
  - step: "15a6-15a9"
    text: >-
      Authenticate the ME and accept the attach with P-TMSI-2, its signature and TMSI-2. The ME completes it.
    only: [utran, geran, utran-protected, geran-protected]
    authenticate: yes
    accept: {ptmsi: $ptmsi2, signature: $signature2, tmsi: $tmsi2}
  - step: "end"
    text: Switch the ME off.
    power: off

expect:
  - file: EF_EPSLOCI
    at: "9"
    fields: {guti: none, tai: none, status: roaming-not-allowed}
    basis: derived
    clause: TS 24.301 5.5.1.3.5
  - file: EF_EPSNSC
    at: "9"
    fields: {state: invalid}
    basis: derived
    clause: TS 24.301 5.5.1.3.5 and 4.4.2.1
  - file: EF_LOCI
    at: "9"
    purpose: [2]
    only: [utran, geran, utran-protected, geran-protected]
    fields: {tmsi: none, lai: none, status: [plmn-not-allowed, area-not-allowed]}
    basis: derived
    clause: TS 24.008 4.7.3.2.4
  - file: EF_Keys
    at: "9"
    purpose: [2]
    only: [utran, geran, utran-protected, geran-protected]
    fields: {ksi: 7}
    basis: derived
    clause: TS 24.008 4.7.3.2.4
  - file: EF_PSLOCI
    at: "9"
    purpose: [2]
    only: [utran, geran, utran-protected, geran-protected]
    fields: {p_tmsi: none, signature: none, rai: none, status: [plmn-not-allowed, area-not-allowed]}
    basis: derived
    clause: TS 24.008 4.7.3.2.4
  - file: EF_KeysPS
    at: "9"
    purpose: [2]
    only: [utran, geran, utran-protected, geran-protected]
    fields: {ksi: 7}
    basis: derived
    clause: TS 24.008 4.7.3.2.4
  - file: EF_EPSLOCI
    at: "15a1"
    only: [utran, geran, utran-protected, geran-protected]
    fields: {guti: none, tai: none, status: roaming-not-allowed}
    basis: derived
    clause: TS 24.301 5.5.1.3.5
  - file: EF_EPSNSC
    at: "15a1"
    only: [utran, geran, utran-protected, geran-protected]
    fields: {state: invalid}
    basis: derived
    clause: TS 24.301 5.5.1.3.5 and 4.4.2.1
  - file: EF_LOCI
    at: "15a1"
    only: [utran, geran, utran-protected, geran-protected]
    fields: {tmsi: none, lai: none, status: [plmn-not-allowed, area-not-allowed]}
    basis: derived
    clause: TS 24.008 4.7.3.2.4
  - file: EF_Keys
    at: "15a1"
    only: [utran, geran, utran-protected, geran-protected]
    fields: {ksi: 7}
    basis: derived
    clause: TS 24.008 4.7.3.2.4
  - file: EF_PSLOCI
    at: "15a1"
    only: [utran, geran, utran-protected, geran-protected]
    fields: {p_tmsi: none, signature: none, rai: none, status: [plmn-not-allowed, area-not-allowed]}
    basis: derived
    clause: TS 24.008 4.7.3.2.4
  - file: EF_KeysPS
    at: "15a1"
    only: [utran, geran, utran-protected, geran-protected]
    fields: {ksi: 7}
    basis: derived
    clause: TS 24.008 4.7.3.2.4
  - file: EF_EPSLOCI
    fields: {guti: none, tai: none, status: roaming-not-allowed}
    basis: derived
    clause: TS 24.301 5.5.1.3.5
  - file: EF_EPSNSC
    fields: {state: invalid}
    basis: derived
    clause: TS 24.301 5.5.1.3.5 and 4.4.2.1
  - file: EF_FPLMN
    entries: []
    basis: derived
    clause: TS 24.301 5.5.1.3.5 (this cause forbids no PLMN on the card)
  - file: EF_PSLOCI
    only: [utran, geran, utran-protected, geran-protected]
    fields: {p_tmsi: $ptmsi2, signature: $signature2, rai: $legacy_rai, status: updated}
    basis: derived
    clause: TS 31.102 5.1.2.1, for what step 15a8 allocates
  - file: EF_LOCI
    only: [utran, geran, utran-protected, geran-protected]
    fields: {tmsi: $tmsi2, lai: $lai1, status: updated}
    basis: derived
    clause: TS 31.102 5.1.2.1, for what step 15a8 allocates
