format: 2
id: 36.523-1/9.2.1.1.13
title: Attach rejected with "PLMN not allowed", then manual selection
source: {standard: 3GPP TS 36.523-1, version: not stated in the text used, clause: 9.2.1.1.13}
purposes:
  1: The ME deletes its GUTI, last visited TAI and key, and stores the PLMN in the forbidden list on the USIM.
  2: After a power cycle the ME still avoids that PLMN.
  3: The ME attaches to a PLMN that is not forbidden.
  4: Selected by hand, the forbidden PLMN is used, and success takes it off the USIM.
notes:
  - The text ends with the ME on. The last step switches it off, because an ME may hold values until then.
  - The card starts with keys from an earlier registration, so that their deletion or replacement shows.
  - The table for step 27 names the GUTI of step 18; it is allocated in step 17.
  - An ME may attach for EPS alone or combined.
  - >-
    From Release 13 an ME may treat a reject without integrity protection more leniently (TS 24.301 5.3.7b).
    For such an ME, the protected variants authenticate before each reject.
include: [cells]
values: {rats: eutran, mode: ps, protected: no, protection: without}
variants:
  default: {summary: Only the EPS files are judged}
  multi-rat:
    summary: The ME also has UTRAN or GERAN and attaches combined, so its CS and PS update status is judged too
    values: {rats: "eutran, utran", mode: cs-ps}
  protected: {summary: The reject is protected, values: {protected: yes, protection: with}}
  multi-rat-protected:
    summary: As multi-rat but with protected rejects
    values: {rats: "eutran, utran", mode: cs-ps, protected: yes, protection: with}

card:
  base: test-usim
  files:
    EF_IMSI: $imsi
    EF_AD: {mnc_length: $home.mnc_length}
    EF_EPSLOCI: {guti: $guti1, tai: $tai1, status: updated}
    EF_EPSNSC: {ksi: 1, k_asme: $old_kasme, uplink_count: 5, downlink_count: 4, algorithms: "02"}
    EF_FPLMN: []

me: {rats: $rats, mode: $mode}

steps:
  - step: "1"
    text: Make cell G the serving cell, cell H a suitable neighbour; all others are off.
    cells: {G: serving, H: suitable}
  - step: "2"
    text: Switch the ME on.
    power: on
  - step: "3"
    text: The ME sends ATTACH REQUEST on cell G.
    receive: {message: ATTACH REQUEST, cell: G}
  - step: "3P"
    text: Authenticate the ME and start NAS security, so that the reject is protected.
    only: [protected, multi-rat-protected]
    authenticate: yes
  - step: "4-5"
    text: >-
      Send ATTACH REJECT with cause 11 (PLMN not allowed), $protection integrity protection, and release the
      connection.
    reject: {cause: 11, protected: $protected}
    release: yes
  - step: "6"
    text: The ME sends no ATTACH REQUEST on cell G or H for 30 seconds.
    purpose: [1]
    check: yes
    silence: 30
  - step: "7"
    text: Switch the ME off.
    power: off
  - step: "8"
    text: Switch the ME on.
    power: on
  - step: "9"
    text: The ME sends no ATTACH REQUEST on any cell for 30 seconds.
    purpose: [2]
    check: yes
    silence: 30
  - step: "10"
    text: Make cell G the serving cell, cell I a suitable neighbour; all others are off.
    cells: {G: serving, I: suitable}
  - step: "12"
    text: On cell I the ME sends ATTACH REQUEST with its IMSI, no key and no last visited TAI.
    purpose: [1, 3]
    check: yes
    receive: {message: ATTACH REQUEST, cell: I, imsi: $imsi, ksi: 7, tai: none}
  - step: "13-18"
    text: Authenticate the ME, start NAS security and accept the attach with GUTI-9. The ME completes it.
    authenticate: yes
    accept: {guti: $guti9}
  - step: "19"
    text: Release the connection.
    release: yes
  - step: "20"
    text: Switch the ME off.
    power: off
  - step: "21"
    text: The ME detaches.
    receive: {message: DETACH REQUEST, switch_off: yes}
  - step: "22"
    text: Make cell G the serving cell; all others are off.
    cells: G
  - step: "23"
    text: Switch the ME on.
    power: on
  - step: "25"
    text: Put the ME into manual PLMN selection.
    select: manual
  - step: "26"
    text: Select the PLMN of cell G.
    select: {plmn: $plmn2}
  - step: "27"
    text: On cell G the ME sends ATTACH REQUEST with GUTI-9 and TAI-9.
    purpose: [4]
    check: yes
    receive: {message: ATTACH REQUEST, cell: G, guti: $guti9, tai: $tai9}
  - step: "28-33"
    text: Authenticate the ME, start NAS security and accept the attach with GUTI-7. The ME completes it.
    authenticate: yes
    accept: {guti: $guti7}
  - step: "end"
    text: Switch the ME off.
    power: off

expect:
  - file: EF_EPSLOCI
    at: "7"
    purpose: [1]
    fields: {guti: none, tai: none, status: roaming-not-allowed}
    basis: derived
    clause: TS 24.301 5.5.1.2.5
  - file: EF_EPSNSC
    at: "7"
    purpose: [1]
    fields: {state: invalid}
    basis: derived
    clause: TS 24.301 5.5.1.2.5 and 4.4.2.1
  - file: EF_LOCI
    at: "7"
    only: [multi-rat, multi-rat-protected]
    fields: {tmsi: none, lai: none, status: [plmn-not-allowed, area-not-allowed]}
    basis: derived
    clause: TS 24.301 5.5.1.2.5
  - file: EF_PSLOCI
    at: "7"
    only: [multi-rat, multi-rat-protected]
    fields: {p_tmsi: none, signature: none, rai: none, status: [plmn-not-allowed, area-not-allowed]}
    basis: derived
    clause: TS 24.301 5.5.1.2.5
  - file: EF_FPLMN
    at: "7"
    purpose: [1]
    entries: [$plmn2]
    basis: derived
    clause: TS 24.301 5.5.1.2.5
  - file: EF_EPSLOCI
    at: "20"
    fields: {guti: $guti9, tai: $tai9, status: updated}
    basis: derived
    clause: TS 24.301 5.5.1.2.4 and annex C
  - file: EF_EPSNSC
    at: "20"
    fields: {state: valid, k_asme: {not: $old_kasme}}
    basis: derived
    clause: TS 24.301 4.4.2.1 and 5.5.2.2.1
  - file: EF_FPLMN
    at: "20"
    purpose: [4]
    entries: [$plmn2]
    basis: derived
    clause: TS 24.301 5.5.1.2.5
  - file: EF_EPSLOCI
    purpose: [4]
    fields: {guti: $guti7, tai: $tai7, status: updated}
    basis: derived
    clause: TS 24.301 5.5.1.2.4 and annex C
  - file: EF_EPSNSC
    fields: {state: valid, k_asme: {not: $old_kasme}}
    basis: derived
    clause: TS 24.301 4.4.2.1 and 5.5.2.2.1
  - file: EF_FPLMN
    purpose: [4]
    entries: []
    basis: derived
    clause: TS 23.122 3.1
