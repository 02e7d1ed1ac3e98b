format: 2
id: 36.523-1/9.2.1.2.13
title: Combined attach rejected with "no suitable cells in tracking area"
source: {standard: 3GPP TS 36.523-1, version: not stated in the text used, clause: 9.2.1.2.13}
purposes:
  1: The ME deletes its GUTI, last visited TAI and key, and forbids the area for roaming.
  2: The ME does not attach on another cell of that area.
  3: In another area of the PLMN the ME attaches with its IMSI and no key.
  4: The ME prefers that area to another PLMN.
  5: The ME remembers more than one forbidden area.
  6: The ME also deletes its PS and CS identities and keys.
  7: After a power cycle the ME tries a forbidden area again.
notes:
  - The text ends with the ME on. The last step switches it off, because an ME may hold values until then.
  - The card starts with keys from an earlier registration, so that their deletion or replacement shows.
  - Update status U3 and GU3 have two codings on the card (TS 31.102 4.2.17 and 4.2.23); either passes.
  - >-
    The text calls both the area on the card and that of cell 5/24 RAI-1. The card holds the home one; the
    cell is in the visited PLMN, as stated.
  - >-
    Between steps 11 and 12 an ME with no area left in its PLMN may rightly select cell J (TS 23.122 4.4.3.1).
    So cell J goes off before the release.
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
    text: Make cell I the serving cell, cell K a suitable neighbour; all others are off.
    cells: {I: serving, K: suitable}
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
    text: Send ATTACH REJECT with cause 15 (no suitable cells in tracking area), and release the connection.
    reject: 15
    release: yes
  - step: "6"
    text: Make cell K the serving cell, cell I a suitable neighbour; all others are off.
    cells: {K: serving, I: suitable}
  - step: "7"
    text: The ME sends no ATTACH REQUEST on cell I or K for 30 seconds.
    purpose: [2]
    check: yes
    silence: 30
  - step: "8"
    text: >-
      Make cell K the serving cell, cell J a suitable neighbour, cell L a suitable neighbour; all others are
      off.
    cells: {K: serving, J: suitable, L: suitable}
  - step: "9"
    text: >-
      On cell L the ME sends ATTACH REQUEST with its IMSI, no key, no last visited TAI, no old LAI and "no
      valid TMSI".
    purpose: [1, 3, 4, 6]
    check: yes
    receive:
      message: ATTACH REQUEST
      cell: L
      imsi: $imsi
      ksi: 7
      tai: none
      lai: none
      tmsi_status: no-valid-tmsi
  - step: "9P"
    text: Authenticate the ME and start NAS security, so that the reject is protected.
    only: [utran-protected, geran-protected, eutran-protected]
    authenticate: yes
  - step: "10"
    text: Send ATTACH REJECT with cause 15 (no suitable cells in tracking area).
    reject: 15
  - step: "11-12"
    text: >-
      Make cell I the serving cell and cell L a suitable neighbour, with all others off, and release the
      connection.
    cells: {I: serving, L: suitable}
    release: yes
  - step: "13"
    text: The ME sends no ATTACH REQUEST on cell I for 30 seconds.
    purpose: [5]
    check: yes
    silence: 30
  - step: "14a1"
    text: Make cell 5/24 the serving cell; all others are off.
    only: [utran, geran, utran-protected, geran-protected]
    cells: 5/24
  - step: "14a3"
    text: >-
      The ME sends a combined GPRS ATTACH REQUEST on cell 5/24 with its IMSI, no key, a deleted RAI, no P-TMSI
      signature and "no valid TMSI".
    only: [utran, geran, utran-protected, geran-protected]
    purpose: [6]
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
  - step: "14a3P"
    text: Authenticate the ME and start security, so that the reject is protected.
    only: [utran-protected, geran-protected]
    authenticate: yes
  - step: "14a4"
    text: Send ATTACH REJECT with cause 15 (no suitable cells in location area).
    only: [utran, geran, utran-protected, geran-protected]
    reject: 15
  - step: "15"
    text: Make cell I the serving cell, cell L a suitable neighbour; all others are off.
    cells: {I: serving, L: suitable}
  - step: "16"
    text: Switch the ME off.
    power: off
  - step: "17"
    text: Switch the ME on.
    power: on
  - step: "18"
    text: >-
      On cell I the ME sends ATTACH REQUEST with its IMSI, no key, no last visited TAI, no old LAI and "no
      valid TMSI".
    purpose: [7]
    check: yes
    receive:
      message: ATTACH REQUEST
      cell: I
      imsi: $imsi
      ksi: 7
      tai: none
      lai: none
      tmsi_status: no-valid-tmsi
  - step: "19-25"
    text: >-
      Authenticate the ME, start NAS security and accept the attach with GUTI-9, LAI-9 and TMSI-2. The ME
      completes it.
    authenticate: yes
    accept: {guti: $guti9, lai: $lai9, tmsi: $tmsi2}
  - step: "end"
    text: Switch the ME off.
    power: off

expect:
  - file: EF_EPSLOCI
    at: "16"
    fields: {guti: none, tai: none, status: roaming-not-allowed}
    basis: derived
    clause: TS 24.301 5.5.1.3.5
  - file: EF_EPSNSC
    at: "16"
    fields: {state: invalid}
    basis: derived
    clause: TS 24.301 5.5.1.3.5 and 4.4.2.1
  - file: EF_LOCI
    at: "16"
    purpose: [6]
    only: [utran, geran, utran-protected, geran-protected]
    fields: {tmsi: none, lai: none, status: [plmn-not-allowed, area-not-allowed]}
    basis: derived
    clause: TS 24.008 4.7.3.2.4
  - file: EF_Keys
    at: "16"
    purpose: [6]
    only: [utran, geran, utran-protected, geran-protected]
    fields: {ksi: 7}
    basis: derived
    clause: TS 24.008 4.7.3.2.4
  - file: EF_PSLOCI
    at: "16"
    purpose: [6]
    only: [utran, geran, utran-protected, geran-protected]
    fields: {p_tmsi: none, signature: none, rai: none, status: [plmn-not-allowed, area-not-allowed]}
    basis: derived
    clause: TS 24.008 4.7.3.2.4
  - file: EF_KeysPS
    at: "16"
    purpose: [6]
    only: [utran, geran, utran-protected, geran-protected]
    fields: {ksi: 7}
    basis: derived
    clause: TS 24.008 4.7.3.2.4
  - file: EF_FPLMN
    at: "16"
    entries: []
    basis: derived
    clause: TS 24.301 5.5.1.3.5 (this cause forbids no PLMN on the card)
  - file: EF_EPSLOCI
    fields: {guti: $guti9, tai: $tai9, status: updated}
    basis: derived
    clause: TS 24.301 5.5.1.2.4 and annex C
  - file: EF_LOCI
    fields: {tmsi: $tmsi2, lai: $lai9, status: updated}
    basis: derived
    clause: TS 24.301 5.5.1.3.4.2
  - file: EF_EPSNSC
    fields: {state: valid, k_asme: {not: $old_kasme}}
    basis: derived
    clause: TS 24.301 4.4.2.1 and 5.5.2.2.1
  - file: EF_FPLMN
    entries: []
    basis: derived
    clause: TS 24.301 5.5.1.3.5 (this cause forbids no PLMN on the card)
