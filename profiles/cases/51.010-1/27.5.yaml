format: 2
id: 51.010-1/27.5
title: Forbidden PLMNs, location updating and an undefined cipher key
source: {standard: 3GPP TS 51.010-1, version: not stated in the text used, clause: "27.5"}
purposes:
  1: In automatic mode the ME keeps away from the networks in EF_FPLMN.
  2: After a reject with "PLMN not allowed" the ME enters that network in EF_FPLMN.
  3: The ME marks the key in EF_Kc as undefined.
  4: The ME stores its new TMSI and location area in EF_LOCI.
notes:
  - The text does not give the starting EF_FPLMN. It follows from the result and from steps a to d.
  - The text codes the starting EF_LOCI for the 2-digit MNC only; mnc3 has 234-012 in its place.
  - The text leaves the starting Kc open.

values:
  imsi: "246811111111111"
  mnc_length: 2
  forbidden1: 234-02
  forbidden2: 234-03
  forbidden3: 234-04
  forbidden4: 234-05
  rejecting: 234-01
  accepting: 234-06
  old_tmsi: "32547698"
  tmsi: "43658709"

variants:
  mnc2:
    summary: 2-digit MNCs, as in the GSM 900 and DCS 1800 bands
  mnc3:
    summary: 3-digit MNCs, as in the GSM 850 and PCS 1900 bands
    values:
      imsi: "246813111111111"
      mnc_length: 3
      forbidden1: 234-023
      forbidden2: 234-034
      forbidden3: 234-045
      forbidden4: 234-056
      rejecting: 234-012
      accepting: 234-067

card:
  base: gsm-sim
  files:
    EF_IMSI: $imsi
    EF_AD: {mnc_length: $mnc_length}
    EF_LOCI: {hex: "$old_tmsi ${rejecting.hex} 0000 FF 00"}
    EF_Kc: {hex: 0123456789ABCDEF 02}
    EF_FPLMN: [$forbidden1, $forbidden2, $forbidden3, $forbidden4]

me: {rats: [geran], mode: cs}
# The text has one cell whose broadcast changes. Each broadcast is a cell here.
cells:
  A: {rat: geran, lai: $forbidden1/0001, attach: no}
  B: {rat: geran, lai: $forbidden2/0001, attach: no}
  C: {rat: geran, lai: $forbidden3/0001, attach: no}
  D: {rat: geran, lai: $forbidden4/0001, attach: no}
  E: {rat: geran, lai: $rejecting/0001, attach: no}
  F: {rat: geran, lai: $accepting/0001, attach: no}

steps:
  - step: a
    text: Broadcast $forbidden1, and switch the ME on. The ME attempts no location update.
    purpose: [1]
    check: yes
    cells: A
    power: on
    silence: 30
  - step: b
    text: Stop the cell until the ME reselects, then broadcast $forbidden2. The ME attempts no location update.
    purpose: [1]
    check: yes
    cells: B
    silence: 30
  - step: c
    text: Stop the cell until the ME reselects, then broadcast $forbidden3. The ME attempts no location update.
    purpose: [1]
    check: yes
    cells: C
    silence: 30
  - step: d
    text: Stop the cell until the ME reselects, then broadcast $forbidden4. The ME attempts no location update.
    purpose: [1]
    check: yes
    cells: D
    silence: 30
  - step: e
    text: Stop the cell until the ME reselects, then broadcast $rejecting.
    cells: E
  - step: f
    text: Assign a channel. The ME sends LOCATION UPDATING REQUEST.
    check: yes
    receive: {message: LOCATION UPDATING REQUEST, cell: E}
  - step: g
    text: Send LOCATION UPDATING REJECT with cause 11 (PLMN not allowed). Then broadcast $accepting.
    reject: 11
    release: yes
    cells: F
  - step: h
    text: Assign a channel. The ME sends LOCATION UPDATING REQUEST.
    check: yes
    receive: {message: LOCATION UPDATING REQUEST, cell: F}
  - step: i
    text: Accept with the TMSI $tmsi, without authentication. The ME answers with TMSI REALLOCATION COMPLETE.
    check: yes
    send: {message: LOCATION UPDATING ACCEPT, tmsi: $tmsi}
    receive: TMSI REALLOCATION COMPLETE
  - step: j
    text: Release the channel.
    release: yes
  - step: k
    text: Switch the ME off.
    power: off

expect:
  - file: EF_LOCI
    purpose: [4]
    bytes: $tmsi ${accepting.hex} xxxx xx 00
    basis: stated
    clause: TS 51.010-1 27.5.5
  - file: EF_Kc
    purpose: [3]
    bytes: xxxxxxxxxxxxxxxx 07
    basis: stated
    clause: TS 51.010-1 27.5.5, where the network does not authenticate
  - file: EF_FPLMN
    purpose: [2]
    bytes: ${forbidden2.hex} ${forbidden3.hex} ${forbidden4.hex} ${rejecting.hex}
    basis: stated
    clause: TS 51.010-1 27.5.5
