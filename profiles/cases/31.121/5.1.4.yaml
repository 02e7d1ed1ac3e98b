format: 2
id: 31.121/5.1.4
title: Paging with a TMSI that ends with zeros
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "5.1.4"}
extends: 5.1.3
purposes:
  2: The ME ignores paging for the TMSI of an earlier card.
notes:
  - Run 5.1.3 with the ME first. Otherwise step a proves little.

values:
  tmsi: "21430000"
  old_tmsi: "00002143"

steps:
  - step: a
    text: Page the ME with the TMSI $old_tmsi. It does not answer.
    purpose: [2]
    check: yes
    page: {cell: A, domain: cs, tmsi: $old_tmsi, answer: no}
  - step: b
    text: Page the ME with the TMSI $tmsi.
    page: {cell: A, domain: cs, tmsi: $tmsi}
  - step: c
    text: The ME connects and sends PAGING RESPONSE with that TMSI.
    purpose: [1]
    check: yes
    receive: {message: PAGING RESPONSE, tmsi: $tmsi}
  - step: d
    text: Release the connection.
    release: yes
