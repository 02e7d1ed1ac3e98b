format: 2
id: 36.523-1/9.2.1.2.9
title: Combined attach rejected with "PLMN not allowed"
source: {standard: 3GPP TS 36.523-1, version: not stated in the text used, clause: 9.2.1.2.9}
purposes:
  1: The ME deletes its GUTI, last visited TAI and key, and stores the PLMN in the forbidden list.
  2: After a power cycle the ME still avoids that PLMN.
  3: The ME attaches to a PLMN that is not forbidden.
notes:
  - The text ends with the ME on. The last step switches it off, because an ME may hold values until then.
  - The card starts with keys from an earlier registration, so that their deletion or replacement shows.
  - Update status U3 and GU3 have two codings on the card (TS 31.102 4.2.17 and 4.2.23); either passes.
  - The card also starts with a TMSI and a P-TMSI, so that the quoted deletion of them shows.
  - The text checks purpose 2 only on cell 5/24. Step 8A adds the same check on cell I, for every variant.
  - >-
    From Release 13 an ME may treat a reject without integrity protection more leniently (TS 24.301 5.3.7b).
    For such an ME, the protected variants authenticate before each reject.
include: [cells]
values: {legacy_rai: $rai9}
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
    text: Make cell I the serving cell; all others are off.
    cells: I
  - step: "2"
    text: Switch the ME on.
    power: on
  - step: "3"
    text: The ME sends ATTACH REQUEST on cell I.
    receive: {message: ATTACH REQUEST, cell: I}
  - step: "3P"
    text: Authenticate the ME and start NAS security, so that the reject is protected.
    only: [utran-protected, geran-protected, eutran-protected]
    authenticate: yes
  - step: "4-5"
    text: Send ATTACH REJECT with cause 11 (PLMN not allowed), and release the connection.
    reject: 11
    release: yes
  - step: "6"
    text: The ME sends no ATTACH REQUEST on cell I for 30 seconds.
    purpose: [1]
    check: yes
    silence: 30
  - step: "7"
    text: Switch the ME off.
    power: off
  - step: "8"
    text: Switch the ME on.
    power: on
  - step: "8A"
    text: The ME sends no ATTACH REQUEST on cell I for 30 seconds.
    purpose: [2]
    check: yes
    silence: 30
  - step: "9a1"
    text: Make cell 5/24 the serving cell; all others are off.
    only: [utran, geran, utran-protected, geran-protected]
    cells: 5/24
  - step: "9a3"
    text: The ME sends no ATTACH REQUEST on cell 5/24 for 30 seconds.
    only: [utran, geran, utran-protected, geran-protected]
    purpose: [2]
    check: yes
    silence: 30
  - step: "10"
    text: Make cell G the serving cell; all others are off.
    cells: G
  - step: "11"
    text: On cell G the ME sends ATTACH REQUEST with its IMSI, no key and no last visited TAI.
    purpose: [1, 3]
    check: yes
    receive: {message: ATTACH REQUEST, cell: G, imsi: $imsi, ksi: 7, tai: none}
  - step: "12-17"
    text: >-
      Authenticate the ME, start NAS security and accept the attach with GUTI-7, LAI-7 and TMSI-2. The ME
      completes it.
    authenticate: yes
    accept: {guti: $guti7, lai: $lai7, tmsi: $tmsi2}
  - step: "end"
    text: Switch the ME off.
    power: off

expect:
  - file: EF_EPSLOCI
    at: "7"
    purpose: [1]
    fields: {guti: none, tai: none, status: roaming-not-allowed}
    basis: derived
    clause: TS 24.301 5.5.1.3.5
  - file: EF_EPSNSC
    at: "7"
    purpose: [1]
    fields: {state: invalid}
    basis: derived
    clause: TS 24.301 5.5.1.3.5 and 4.4.2.1
  - file: EF_LOCI
    at: "7"
    only: [utran, geran, utran-protected, geran-protected]
    fields: {tmsi: none, lai: none, status: [plmn-not-allowed, area-not-allowed]}
    basis: derived
    clause: TS 24.008 4.7.3.2.4
  - file: EF_Keys
    at: "7"
    only: [utran, geran, utran-protected, geran-protected]
    fields: {ksi: 7}
    basis: derived
    clause: TS 24.008 4.7.3.2.4
  - file: EF_PSLOCI
    at: "7"
    only: [utran, geran, utran-protected, geran-protected]
    fields: {p_tmsi: none, signature: none, rai: none, status: [plmn-not-allowed, area-not-allowed]}
    basis: derived
    clause: TS 24.008 4.7.3.2.4
  - file: EF_KeysPS
    at: "7"
    only: [utran, geran, utran-protected, geran-protected]
    fields: {ksi: 7}
    basis: derived
    clause: TS 24.008 4.7.3.2.4
  - file: EF_FPLMN
    at: "7"
    purpose: [1]
    entries: [$plmn3]
    basis: derived
    clause: TS 24.301 5.5.1.3.5
  - file: EF_EPSLOCI
    fields: {guti: $guti7, tai: $tai7, status: updated}
    basis: derived
    clause: TS 24.301 5.5.1.2.4 and annex C
  - file: EF_LOCI
    fields: {tmsi: $tmsi2, lai: $lai7, status: updated}
    basis: derived
    clause: TS 24.301 5.5.1.3.4.2
  - file: EF_EPSNSC
    fields: {state: valid, k_asme: {not: $old_kasme}}
    basis: derived
    clause: TS 24.301 4.4.2.1 and 5.5.2.2.1
  - file: EF_FPLMN
    entries: [$plmn3]
    basis: derived
    clause: TS 24.301 5.5.1.3.5
