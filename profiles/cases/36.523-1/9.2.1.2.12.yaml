format: 2
id: 36.523-1/9.2.1.2.12
title: Combined attach rejected with "EPS services not allowed in this PLMN"
source: {standard: 3GPP TS 36.523-1, version: not stated in the text used, clause: 9.2.1.2.12}
purposes:
  1: The ME deletes its GUTI, last visited TAI and key, and forbids the PLMN for GPRS service.
  2: The ME attaches to a PLMN that is not on that list.
  3: After a power cycle the ME attaches to a PLMN that was on it.
notes:
  - The text ends with the ME on. The last step switches it off, because an ME may hold values until then.
  - The card starts with keys from an earlier registration, so that their deletion or replacement shows.
  - Update status U3 and GU3 have two codings on the card (TS 31.102 4.2.17 and 4.2.23); either passes.
  - >-
    In mode 2 the parallel table (steps 6p1 to 6p7) attaches the ME on cell J, yet step 9 wants an attach with
    the IMSI and no key. Step 7A reconciles them: the network detaches the ME with cause 14.
  - An ME in mode 1 may or may not select cell J, so that variant keeps it off.
  - >-
    Cell A is in the home PLMN, which TS 23.122 3.1 keeps off the list. The reference ME forbids the tracking
    area instead (TS 24.301 5.3.7b), with the same outcome here.
  - >-
    The table for step 20 has no GUTI, but an attach with the IMSI must be given one (TS 24.301 5.5.1.2.4).
    GUTI-9 is sent.
  - >-
    From Release 13 an ME may treat a reject without integrity protection more leniently (TS 24.301 5.3.7b).
    For such an ME, the protected variants authenticate before each reject.
include: [cells]
values: {rats: "eutran, utran, geran"}
variants:
  mode2: {summary: "CS/PS mode 2 (data centric), with the parallel attach on cell J", values: {usage: data}}
  mode1: {summary: CS/PS mode 1 (voice centric), values: {usage: voice}}
  eutran: {summary: "As mode2, for an ME with E-UTRAN alone", values: {usage: data, rats: eutran}}
  mode2-protected: {summary: As mode2 but with protected rejects, values: {usage: data}}
  mode1-protected: {summary: As mode1 but with protected rejects, values: {usage: voice}}
  eutran-protected: {summary: As eutran but with protected rejects, values: {usage: data, rats: eutran}}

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

me: {rats: $rats, mode: cs-ps, usage: $usage}

steps:
  - step: "1"
    text: Make cell A the serving cell, cell J a suitable neighbour; all others are off.
    only: [mode2, eutran, mode2-protected, eutran-protected]
    cells: {A: serving, J: suitable}
  - step: "1b"
    text: Make cell A the serving cell; all others are off.
    only: [mode1, mode1-protected]
    cells: A
  - step: "2"
    text: Switch the ME on.
    power: on
  - step: "3"
    text: On cell A the ME sends a combined ATTACH REQUEST with GUTI-1, TAI-1 and LAI-1, and no TMSI status.
    receive:
      message: ATTACH REQUEST
      cell: A
      type: combined
      guti: $guti1
      tai: $tai1
      lai: $lai1
      tmsi_status: none
  - step: "3P"
    text: Authenticate the ME and start NAS security, so that the reject is protected.
    only: [mode2-protected, mode1-protected, eutran-protected]
    authenticate: yes
  - step: "4-5"
    text: >-
      Send ATTACH REJECT with cause 14 (EPS services not allowed in this PLMN), and release the connection.
    reject: 14
    release: yes
  - step: "6p1"
    text: The ME sends ATTACH REQUEST on cell J.
    only: [mode2, eutran, mode2-protected, eutran-protected]
    check: yes
    receive: {message: ATTACH REQUEST, cell: J}
  - step: "6p2-6p7"
    text: Register the ME with GUTI-10, LAI-10 and TMSI-2.
    only: [mode2, eutran, mode2-protected, eutran-protected]
    register: {guti: $guti10, lai: $lai10, tmsi: $tmsi2}
  - step: "6"
    text: The ME does not answer PS paging with GUTI-1 on cell A.
    purpose: [1]
    check: yes
    page: {cell: A, domain: ps, guti: $guti1, answer: no}
  - step: "7"
    text: The ME does not answer PS paging with its IMSI on cell A.
    purpose: [1]
    check: yes
    page: {cell: A, domain: ps, imsi: $imsi, answer: no}
  - step: "7A"
    text: >-
      Page the ME on cell J, detach it with "re-attach not required" and cause 14, and release the connection.
    only: [mode2, eutran, mode2-protected, eutran-protected]
    page: {cell: J, domain: ps, guti: $guti10, answer: yes}
    send: {message: DETACH REQUEST, type: re-attach-not-required, cause: 14}
    receive: DETACH ACCEPT
    release: yes
  - step: "8"
    text: Make cell A the serving cell, cell I a suitable neighbour; all others are off.
    cells: {A: serving, I: suitable}
  - step: "9"
    text: >-
      Within 30 seconds, on cell I, the ME sends ATTACH REQUEST with its IMSI, no key and no last visited TAI.
    purpose: [2]
    check: yes
    receive: {message: ATTACH REQUEST, cell: I, within: 30, imsi: $imsi, ksi: 7, tai: none}
  - step: "9P"
    text: Authenticate the ME and start NAS security, so that the reject is protected.
    only: [mode2-protected, mode1-protected, eutran-protected]
    authenticate: yes
  - step: "10-11"
    text: >-
      Send ATTACH REJECT with cause 14 (EPS services not allowed in this PLMN), and release the connection.
    reject: 14
    release: yes
  - step: "12"
    text: Switch the ME off, then leave cell I alone on the air.
    power: off
    cells: I
  - step: "13"
    text: Switch the ME on.
    power: on
  - step: "14"
    text: On cell I the ME sends ATTACH REQUEST with its IMSI, no key and no last visited TAI.
    purpose: [3]
    check: yes
    receive: {message: ATTACH REQUEST, cell: I, imsi: $imsi, ksi: 7, tai: none}
  - step: "15-18"
    text: Authenticate the ME and start NAS security.
    authenticate: yes
  - step: "20"
    text: Send ATTACH ACCEPT for EPS alone, with GUTI-9 and cause 18 (CS domain not available).
    send: {message: ATTACH ACCEPT, result: eps, guti: $guti9, cause: 18}
  - step: "21"
    text: The ME sends ATTACH COMPLETE.
    check: yes
    receive: ATTACH COMPLETE
  - step: "end"
    text: Switch the ME off.
    power: off

expect:
  - file: EF_EPSLOCI
    at: "12"
    fields: {guti: none, tai: none, status: roaming-not-allowed}
    basis: derived
    clause: TS 24.301 5.5.1.3.5
  - file: EF_EPSNSC
    at: "12"
    fields: {state: invalid}
    basis: derived
    clause: TS 24.301 5.5.1.3.5 and 4.4.2.1
  - file: EF_PSLOCI
    at: "12"
    only: [mode2, mode1, mode2-protected, mode1-protected]
    fields: {p_tmsi: none, signature: none, rai: none, status: [plmn-not-allowed, area-not-allowed]}
    basis: derived
    clause: TS 24.301 5.5.1.3.5, TS 24.008 4.7.3.2.4
  - file: EF_KeysPS
    at: "12"
    only: [mode2, mode1, mode2-protected, mode1-protected]
    fields: {ksi: 7}
    basis: derived
    clause: TS 24.301 5.5.1.3.5, TS 24.008 4.7.3.2.4
  - file: EF_FPLMN
    at: "12"
    entries: []
    basis: derived
    clause: TS 24.301 5.5.1.3.5 (this cause forbids no PLMN on the card)
  - file: EF_EPSLOCI
    fields: {guti: $guti9, tai: $tai9, status: updated}
    basis: derived
    clause: TS 24.301 5.5.1.2.4 and annex C
  - file: EF_LOCI
    fields: {status: not-updated}
    basis: derived
    clause: TS 24.301 5.5.1.3.4.3
  - file: EF_EPSNSC
    fields: {state: valid, k_asme: {not: $old_kasme}}
    basis: derived
    clause: TS 24.301 4.4.2.1 and 5.5.2.2.1
  - file: EF_FPLMN
    entries: []
    basis: derived
    clause: TS 24.301 5.5.1.3.5 (this cause forbids no PLMN on the card)
