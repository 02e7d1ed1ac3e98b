format: 2
id: 31.121/5.1.9
title: The ME keeps the GUTI itself when the card has no EPS files
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "5.1.9"}
extends: parts/one-cell
purposes:
  1: With service 85 off, the GUTI and the last visited TAI outlast a power cycle in the ME's own memory.
notes:
  - This card has no EPS files, so it shows only what the ME read. The rest of the case is on the air.
  - Service 85 must be off. `prepare` switches it off, and on again for a case that needs it.

values:
  guti: 246-081/0001/02/66345699

card:
  base: 31.121-default

steps:
  - step: b
    text: The ME asks to attach. Authenticate it, and accept with the GUTI $guti.
    receive: ATTACH REQUEST
    authenticate: yes
    send: {message: ATTACH ACCEPT, guti: $guti}
  - step: c
    text: The ME sends ATTACH COMPLETE.
    check: yes
    receive: ATTACH COMPLETE
  - step: d
    text: Release the connection.
    release: yes
  - step: e
    text: Switch the ME off.
    power: off
  - step: f
    text: Leave the same card in the ME.
  - step: g
    text: Switch the ME on.
    power: on
  - step: h
    text: The ME sends ATTACH REQUEST with the GUTI $guti and the last visited TAI $tai.
    purpose: [1]
    check: yes
    receive: {message: ATTACH REQUEST, cell: A, guti: $guti, tai: $tai}

expect:
  - file: EF_UST
    read: yes
    basis: stated
    clause: TS 31.121 $clause.5
