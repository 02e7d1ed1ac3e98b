format: 2
id: 51.010-1/27.5a
title: Forbidden PLMNs and GPRS attach
source: {standard: 3GPP TS 51.010-1, version: not stated in the text used, clause: 27.5a}
purposes:
  1: In automatic mode the ME keeps away from the networks in EF_FPLMN.
  2: After an ATTACH REJECT with "PLMN not allowed" the ME enters that network in EF_FPLMN.
  3: The ME marks the key in EF_KcGPRS as undefined.
  4: The ME stores its new P-TMSI, signature and routing area in EF_LOCIGPRS.
notes:
  - The text does not give the starting EF_FPLMN. It follows from the result and from steps a to d.
  - The text leaves the starting KcGPRS open.
  - The reference ME plays it in operation mode C, as the text has no location update.

values:
  imsi: "246811111111111"
  mnc_length: 2
  forbidden1: 234-02
  forbidden2: 234-03
  forbidden3: 234-04
  forbidden4: 234-05
  rejecting: 234-01
  accepting: 234-06
  old_ptmsi: D7654321
  old_signature: "443322"
  ptmsi: D8765432
  signature: "554433"
  lac: "0001"
  rac: "05"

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
    EF_LOCIGPRS: {hex: "$old_ptmsi $old_signature ${rejecting.hex} 0000 01 00"}
    EF_KcGPRS: {hex: 0123456789ABCDEF 04}
    EF_FPLMN: [$forbidden1, $forbidden2, $forbidden3, $forbidden4]

me: {rats: [geran], mode: ps}
# The text has one cell whose broadcast changes. Each broadcast is a cell here.
cells:
  A: {rat: geran, rai: $forbidden1/0001/01, attach: no}
  B: {rat: geran, rai: $forbidden2/0001/01, attach: no}
  C: {rat: geran, rai: $forbidden3/0001/01, attach: no}
  D: {rat: geran, rai: $forbidden4/0001/01, attach: no}
  E: {rat: geran, rai: $rejecting/0001/01, attach: no}
  F: {rat: geran, rai: $accepting/$lac/$rac, attach: no}

steps:
  - step: a
    text: Broadcast $forbidden1, and switch the ME on. The ME attempts no GPRS attach.
    purpose: [1]
    check: yes
    cells: A
    power: on
    silence: 30
  - step: b
    text: Stop the cell until the ME reselects, then broadcast $forbidden2. The ME attempts no GPRS attach.
    purpose: [1]
    check: yes
    cells: B
    silence: 30
  - step: c
    text: Stop the cell until the ME reselects, then broadcast $forbidden3. The ME attempts no GPRS attach.
    purpose: [1]
    check: yes
    cells: C
    silence: 30
  - step: d
    text: Stop the cell until the ME reselects, then broadcast $forbidden4. The ME attempts no GPRS attach.
    purpose: [1]
    check: yes
    cells: D
    silence: 30
  - step: e
    text: Stop the cell until the ME reselects, then broadcast $rejecting.
    cells: E
  - step: f
    text: Assign a channel. The ME sends ATTACH REQUEST.
    check: yes
    receive: {message: ATTACH REQUEST, cell: E}
  - step: g
    text: Send ATTACH REJECT with cause 11 (PLMN not allowed). Then broadcast $accepting.
    reject: 11
    release: yes
    cells: F
  - step: h
    text: Assign a channel. The ME sends ATTACH REQUEST.
    check: yes
    receive: {message: ATTACH REQUEST, cell: F}
  - step: i
    text: Accept in $accepting/$lac/$rac with the P-TMSI $ptmsi and the signature $signature. The ME answers with ATTACH COMPLETE.
    check: yes
    send: {message: ATTACH ACCEPT, ptmsi: $ptmsi, signature: $signature}
    receive: ATTACH COMPLETE
  - step: j
    text: Switch the ME off.
    power: off

expect:
  - file: EF_LOCIGPRS
    purpose: [4]
    bytes: $ptmsi $signature ${accepting.hex} $lac $rac 00
    basis: stated
    clause: TS 51.010-1 27.5a.5
  - file: EF_KcGPRS
    purpose: [3]
    bytes: xxxxxxxxxxxxxxxx 07
    basis: stated
    clause: TS 51.010-1 27.5a.5, where the network does not authenticate
  - file: EF_FPLMN
    purpose: [2]
    bytes: ${forbidden2.hex} ${forbidden3.hex} ${forbidden4.hex} ${rejecting.hex}
    basis: stated
    clause: TS 51.010-1 27.5a.5
