format: 2
id: 31.121/5.1.3
title: Paging with a TMSI that starts with zeros
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "5.1.3"}
extends: parts/legacy-paging
purposes:
  1: The ME takes its TMSI from the card with all its zeros, and answers paging for it.

values:
  tmsi: "00002143"

card:
  files:
    EF_LOCI: {tmsi: $tmsi, plmn: $plmn}

steps:
  - step: a
    text: Page the ME with the TMSI $tmsi.
    page: {cell: A, domain: cs, tmsi: $tmsi}
  - step: b
    text: The ME connects and sends PAGING RESPONSE with that TMSI.
    purpose: [1]
    check: yes
    receive: {message: PAGING RESPONSE, tmsi: $tmsi}
  - step: c
    text: Release the connection.
    release: yes
