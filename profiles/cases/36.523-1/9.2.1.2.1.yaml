format: 2
id: 36.523-1/9.2.1.2.1
title: Combined attach accepted for EPS and non-EPS services
source: {standard: 3GPP TS 36.523-1, version: not stated in the text used, clause: 9.2.1.2.1}
purposes:
  1: At switch-on the ME asks for a combined attach.
  2: The ME completes the attach and answers paging.
  3: CS paging brings an EXTENDED SERVICE REQUEST.
  4: Within its TAI list the ME does not update, and still answers paging.
  5: Outside its TAI list the ME makes a combined update.
  6: After a power cycle the ME attaches with the stored GUTI and TAI.
notes:
  - The text ends with the ME on. The last step switches it off, because an ME may hold values until then.
  - The card starts with keys from an earlier registration, so that their deletion or replacement shows.
  - >-
    The tables for steps 22 and 33 give a list of one TAI the length 8. It has 6 bytes (TS 24.301 9.9.3.33);
    the one TAI is sent.
  - >-
    Step 14 sets T3442 to 5 seconds, which a timer that counts in steps of 2 seconds cannot say. It is 4 here,
    and the wait stays 5.
  - Step 19 is taken by its words, as paging that the ME answers. The fallback is then refused as in step 14.
  - The table for step 33 names no LAI or TMSI; LAI-3 and TMSI-3 are sent again.
include: [cells]
values:  # as they are allocated again
  tmsi1b: $tmsi1  # in step 8
  guti3b: $guti3  # in step 33
  tmsi3b: $tmsi3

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
    text: On cell A the ME sends a combined ATTACH REQUEST with GUTI-1, TAI-1 and LAI-1, and no TMSI status.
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
    text: Send a combined ATTACH ACCEPT with TAI-1 and TAI-2, GUTI-2, LAI-1 and TMSI-1.
    send:
      message: ATTACH ACCEPT
      result: combined
      tai_list: [$tai1, $tai2]
      guti: $guti2
      lai: $lai1
      tmsi: $tmsi1b
  - step: "9"
    text: The ME sends ATTACH COMPLETE.
    purpose: [2]
    check: yes
    receive: ATTACH COMPLETE
  - step: "10"
    text: Release the connection.
    release: yes
  - step: "11"
    text: The ME answers PS paging with GUTI-2 on cell A. Release the connection.
    purpose: [2]
    check: yes
    page: {cell: A, domain: ps, guti: $guti2, answer: yes}
    release: yes
  - step: "12"
    text: Page the ME with GUTI-2 for the CS domain.
    page: {cell: A, domain: cs, guti: $guti2}
  - step: "13"
    text: >-
      The ME sends EXTENDED SERVICE REQUEST with the M-TMSI of GUTI-2, accepting a terminating CS fallback.
    purpose: [3]
    check: yes
    receive:
      message: EXTENDED SERVICE REQUEST
      cell: A
      type: terminating-csfb
      m_tmsi: $guti2
      csfb_accepted: yes
  - step: "14"
    text: >-
      Send SERVICE REJECT with cause 39 (CS service temporarily not available) and T3442, then wait 5 seconds.
    reject: {cause: 39, t3442: 4}
    wait: 5
  - step: "16"
    text: Make cell B the serving cell; all others are off.
    cells: B
  - step: "17"
    text: The ME sends no TRACKING AREA UPDATE REQUEST for 30 seconds.
    purpose: [4]
    check: yes
    silence: 30
  - step: "18"
    text: The ME answers PS paging with GUTI-2 on cell B. Release the connection.
    purpose: [4]
    check: yes
    page: {cell: B, domain: ps, guti: $guti2, answer: yes}
    release: yes
  - step: "19"
    text: The ME answers CS paging with GUTI-2 on cell B. Refuse the fallback and release the connection.
    purpose: [4]
    check: yes
    page: {cell: B, domain: cs, guti: $guti2, answer: yes}
    reject: {cause: 39, t3442: 4}
    release: yes
  - step: "20"
    text: Make cell C the serving cell; all others are off.
    cells: C
  - step: "21"
    text: On cell C the ME asks for a combined TA/LA update with GUTI-2 and LAI-1, and no TMSI status.
    purpose: [5]
    check: yes
    receive:
      message: TRACKING AREA UPDATE REQUEST
      cell: C
      type: combined
      guti: $guti2
      lai: $lai1
      tmsi_status: none
  - step: "22-23"
    text: Accept the update with TAI-3, GUTI-3, LAI-3 and TMSI-3. The ME completes it.
    accept: {result: combined, tai_list: [$tai3], guti: $guti3, lai: $lai3, tmsi: $tmsi3}
  - step: "24"
    text: Release the connection.
    release: yes
  - step: "25"
    text: Switch the ME off; it may send DETACH REQUEST.
    power: off
  - step: "27"
    text: Switch the ME on.
    power: on
  - step: "28"
    text: The ME sends a combined ATTACH REQUEST with GUTI-3, TAI-3 and LAI-3, and no TMSI status.
    purpose: [6]
    check: yes
    receive:
      message: ATTACH REQUEST
      cell: C
      type: combined
      guti: $guti3
      tai: $tai3
      lai: $lai3
      tmsi_status: none
  - step: "29-34"
    text: >-
      Authenticate the ME, start NAS security and accept the attach with GUTI-3, LAI-3 and TMSI-3. The ME
      completes it.
    authenticate: yes
    accept: {guti: $guti3b, lai: $lai3, tmsi: $tmsi3b}
  - step: "end"
    text: Switch the ME off.
    power: off

expect:
  - file: EF_EPSLOCI
    at: "25"
    fields: {guti: $guti3, tai: $tai3, status: updated}
    basis: derived
    clause: TS 24.301 5.5.3.2.4 and annex C
  - file: EF_LOCI
    at: "25"
    fields: {tmsi: $tmsi3, lai: $lai3, status: updated}
    basis: derived
    clause: TS 24.301 5.5.3.3.4.2
  - file: EF_EPSNSC
    at: "25"
    fields: {state: valid, k_asme: {not: $old_kasme}}
    basis: derived
    clause: TS 24.301 4.4.2.1 and 5.5.2.2.1
  - file: EF_EPSLOCI
    fields: {guti: $guti3b, tai: $tai3, status: updated}
    basis: derived
    clause: TS 24.301 5.5.1.2.4 and annex C
  - file: EF_LOCI
    fields: {tmsi: $tmsi3b, lai: $lai3, status: updated}
    basis: derived
    clause: TS 24.301 5.5.1.3.4.2
  - file: EF_EPSNSC
    fields: {state: valid, k_asme: {not: $old_kasme}}
    basis: derived
    clause: TS 24.301 4.4.2.1 and 5.5.2.2.1
