format: 2
id: 36.523-1/9.2.1.2.10
title: Combined attach rejected with "tracking area not allowed"
source: {standard: 3GPP TS 36.523-1, version: not stated in the text used, clause: 9.2.1.2.10}
purposes:
  1: >-
    The ME deletes its GUTI, last visited TAI and key, and forbids the area for regional provision of service.
  2: While that area serves it, the ME attaches on no cell.
  3: The ME does not attach on another cell of that area.
  4: After a power cycle the ME attaches there again.
notes:
  - The text ends with the ME on. The last step switches it off, because an ME may hold values until then.
  - The card starts with keys from an earlier registration, so that their deletion or replacement shows.
  - The text gives the card no CS or PS state, so of those files only the update status shows anything.
  - >-
    From Release 13 an ME may treat a reject without integrity protection more leniently (TS 24.301 5.3.7b).
    For such an ME, the protected variants authenticate before each reject.
include: [cells]
variants:
  default: {summary: Only the EPS files are judged at step 9}
  multi-rat: {summary: "The ME also has UTRAN or GERAN, so its CS and PS update status is judged too"}
  protected: {summary: The reject is protected}
  multi-rat-protected: {summary: As multi-rat but with protected rejects}

card:
  base: test-usim
  files:
    EF_IMSI: $imsi
    EF_AD: {mnc_length: $home.mnc_length}
    EF_EPSLOCI: {guti: $guti1, tai: $tai1, status: updated}
    EF_EPSNSC: {ksi: 1, k_asme: $old_kasme, uplink_count: 5, downlink_count: 4, algorithms: "02"}
    EF_FPLMN: []

me: {rats: [eutran, utran, geran], mode: cs-ps}

steps:
  - step: "1"
    text: Make cell A the serving cell, cell B a suitable neighbour; all others are off.
    cells: {A: serving, B: suitable}
  - step: "2"
    text: Switch the ME on.
    power: on
  - step: "3"
    text: The ME sends ATTACH REQUEST on cell A.
    receive: {message: ATTACH REQUEST, cell: A}
  - step: "3P"
    text: Authenticate the ME and start NAS security, so that the reject is protected.
    only: [protected, multi-rat-protected]
    authenticate: yes
  - step: "4-5"
    text: Send ATTACH REJECT with cause 12 (tracking area not allowed), and release the connection.
    reject: 12
    release: yes
  - step: "6"
    text: The ME sends no ATTACH REQUEST on cell A or B for 30 seconds.
    purpose: [1, 2]
    check: yes
    silence: 30
  - step: "7"
    text: Make cell M the serving cell; all others are off.
    cells: M
  - step: "8"
    text: The ME sends no ATTACH REQUEST on cell M for 30 seconds.
    purpose: [3]
    check: yes
    silence: 30
  - step: "9"
    text: Switch the ME off.
    power: off
  - step: "10"
    text: Switch the ME on.
    power: on
  - step: "11"
    text: On cell M the ME sends ATTACH REQUEST with its IMSI, no key and no last visited TAI.
    purpose: [1, 4]
    check: yes
    receive: {message: ATTACH REQUEST, cell: M, imsi: $imsi, ksi: 7, tai: none}
  - step: "12-17"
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
    only: [multi-rat, multi-rat-protected]
    fields: {tmsi: none, lai: none, status: [plmn-not-allowed, area-not-allowed]}
    basis: derived
    clause: TS 24.301 5.5.1.3.5
  - file: EF_PSLOCI
    at: "9"
    only: [multi-rat, multi-rat-protected]
    fields: {p_tmsi: none, signature: none, rai: none, status: [plmn-not-allowed, area-not-allowed]}
    basis: derived
    clause: TS 24.301 5.5.1.3.5
  - file: EF_FPLMN
    at: "9"
    entries: []
    basis: derived
    clause: TS 24.301 5.5.1.3.5 (this cause forbids no PLMN on the card)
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
  - file: EF_FPLMN
    entries: []
    basis: derived
    clause: TS 24.301 5.5.1.3.5 (this cause forbids no PLMN on the card)
