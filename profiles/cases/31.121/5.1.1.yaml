format: 2
id: 31.121/5.1.1
title: Paging with a short IMSI, in GERAN or UTRAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "5.1.1"}
extends: parts/legacy-paging
purposes:
  1: The ME takes an IMSI of less than 15 digits from the card, and answers paging for it.
notes:
  - The text names no P-TMSI, so this one is our choice.

values:
  imsi: "2460813579"
  ptmsi: "C0000001"
  packet: no
  domain: cs
  answer: PAGING RESPONSE

variants:
  utran-ps:
    summary: Sequence A, with an ME that has no CS
    values: {mode: ps, packet: yes, domain: ps, answer: ATTACH REQUEST}

card:
  files:
    EF_IMSI: $imsi

cells:
  A: {rat: $rat, rai: $plmn/0001/05, packet: $packet, attach: no}

steps:
  - step: attach
    only: [utran-ps]
    text: Let the ME attach, with the P-TMSI $ptmsi.
    receive: ATTACH REQUEST
    register: {ptmsi: $ptmsi}
  - step: a
    text: Page the ME with the IMSI $imsi.
    page: {cell: A, domain: $domain, imsi: $imsi}
  - step: b
    text: The ME connects and sends $answer with that IMSI.
    purpose: [1]
    check: yes
    receive: {message: $answer, imsi: $imsi}
  - step: c
    text: Release the connection.
    release: yes
