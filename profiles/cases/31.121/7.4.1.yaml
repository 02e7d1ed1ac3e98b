format: 2
id: 31.121/7.4.1
title: The periodic search for a better PLMN, in GERAN or UTRAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.4.1"}
extends: [parts/legacy, parts/search]

values:
  visited: 244-082
  preferred: 244-081
  first_tmsi: "34567890"
  first_ptmsi: "34567890"
  first_signature: "AB1234"
  tmsi: "12345678"
  ptmsi: "12345678"
  signature: "AB1234"
  update: $request

variants:
  utran:
    summary: Sequence A, with an ME that registers for CS and PS
    values: {update: ROUTING AREA UPDATE REQUEST}
  utran-ps:
    summary: Sequence A, with an ME that registers for PS alone
    values: {mode: ps, update: ROUTING AREA UPDATE REQUEST}

card:
  files:
    EF_PLMNwAcT:
      plmn1: $preferred:UTRAN
      plmn2: $preferred:GERAN
      plmn3: $visited:UTRAN
      plmn4: $visited:GERAN

cells:
  A: {rat: $rat, rai: $visited/0001/05, packet: $packet, nmo: 1, attach: no}
  B: {rat: $rat, rai: $preferred/0001/05, packet: $packet, nmo: 1, attach: no}

steps:
  - step: c
    only: [utran]
    text: >-
      Authenticate the ME, and accept with the TMSI $first_tmsi, the P-TMSI $first_ptmsi and the signature
      $first_signature. The ME acknowledges it.
    check: yes
    authenticate: yes
    accept: {tmsi: $first_tmsi, ptmsi: $first_ptmsi, signature: $first_signature}
  - step: c
    only: [utran-cs]
    text: Authenticate the ME, and accept with the TMSI $first_tmsi. The ME acknowledges it.
    check: yes
    authenticate: yes
    accept: {tmsi: $first_tmsi}
  - step: c
    only: [utran-ps]
    text: >-
      Authenticate the ME, and accept with the P-TMSI $first_ptmsi and the signature $first_signature. The ME
      acknowledges it.
    check: yes
    authenticate: yes
    accept: {ptmsi: $first_ptmsi, signature: $first_signature}
  - step: c
    only: [geran]
    text: Without authentication, accept with the TMSI $first_tmsi. The ME acknowledges it.
    check: yes
    accept: {tmsi: $first_tmsi}
  - step: g
    only: [utran]
    text: >-
      Authenticate the ME, and accept with the TMSI $tmsi, the P-TMSI $ptmsi and the signature $signature. The
      ME acknowledges it.
    check: yes
    authenticate: yes
    accept: {tmsi: $tmsi, ptmsi: $ptmsi, signature: $signature}
  - step: g
    only: [utran-cs]
    text: Authenticate the ME, and accept with the TMSI $tmsi. The ME acknowledges it.
    check: yes
    authenticate: yes
    accept: {tmsi: $tmsi}
  - step: g
    only: [utran-ps]
    text: >-
      Authenticate the ME, and accept with the P-TMSI $ptmsi and the signature $signature. The ME acknowledges
      it.
    check: yes
    authenticate: yes
    accept: {ptmsi: $ptmsi, signature: $signature}
  - step: g
    only: [geran]
    text: Without authentication, accept with the TMSI $tmsi. The ME acknowledges it.
    check: yes
    accept: {tmsi: $tmsi}

expect:
  - file: EF_LOCI
    only: [utran, utran-cs, geran]
    bytes: $tmsi ${preferred.hex} xxxx xx 00
    basis: stated
    clause: TS 31.121 $clause.5
  - file: EF_PSLOCI
    only: [utran, utran-ps]
    bytes: $ptmsi xxxxxx ${preferred.hex} xxxx xx 00
    basis: stated
    clause: TS 31.121 $clause.5
