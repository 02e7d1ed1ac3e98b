format: 2
id: 31.121/7.1.3
title: Manual selection takes a PLMN off the forbidden list, in GERAN or UTRAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.1.3"}
extends: parts/legacy
purposes:
  1: In manual mode the user can make the ME register on a forbidden PLMN.
  2: Once that succeeds, the ME takes the PLMN out of EF_FPLMN.

values:
  plmn: 234-005
  tmsi: "12345678"
  ptmsi: "12345678"
  signature: "AB1234"

card:
  files:
    EF_FPLMN: [none, none, none, none, $plmn, none]

me: {selection: manual}
cells:
  A: {rat: $rat, rai: $plmn/0001/05, packet: $packet, nmo: 1, attach: no}

steps:
  - step: a
    text: With cell A on the air, switch the ME on in manual mode.
    cells: A
    power: on
  - step: b
    text: Select $plmn by hand.
    select: {plmn: $plmn}
  - step: c
    text: The ME connects on cell A and sends $request.
    purpose: [1]
    check: yes
    receive: {message: $request, cell: A}
  - step: d
    only: [utran]
    text: >-
      Authenticate the ME, and accept with the TMSI $tmsi, the P-TMSI $ptmsi and the signature $signature. The
      ME acknowledges it.
    check: yes
    authenticate: yes
    accept: {tmsi: $tmsi, ptmsi: $ptmsi, signature: $signature}
  - step: d
    only: [utran-cs]
    text: Authenticate the ME, and accept with the TMSI $tmsi. The ME acknowledges it.
    check: yes
    authenticate: yes
    accept: {tmsi: $tmsi}
  - step: d
    only: [utran-ps]
    text: >-
      Authenticate the ME, and accept with the P-TMSI $ptmsi and the signature $signature. The ME acknowledges
      it.
    check: yes
    authenticate: yes
    accept: {ptmsi: $ptmsi, signature: $signature}
  - step: d
    only: [geran]
    text: Without authentication, accept with the TMSI $tmsi. The ME acknowledges it.
    check: yes
    accept: {tmsi: $tmsi}
  - step: e
    text: Release the connection.
    release: yes
  - step: f
    text: Switch the ME off.
    power: off

expect:
  - file: EF_FPLMN
    bytes: FFFFFF FFFFFF FFFFFF FFFFFF FFFFFF FFFFFF
    basis: stated
    clause: TS 31.121 $clause.5
  - file: EF_LOCI
    only: [utran, utran-cs, geran]
    bytes: $tmsi ${plmn.hex} xxxx xx 00
    basis: stated
    clause: TS 31.121 $clause.5
  - file: EF_PSLOCI
    only: [utran, utran-ps]
    bytes: $ptmsi xxxxxx ${plmn.hex} xxxx xx 00
    basis: stated
    clause: TS 31.121 $clause.5
