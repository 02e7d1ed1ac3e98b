format: 2
id: 31.121/15.2.3
title: 5G AKA when the card finds the sequence number wrong
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "15.2.3"}
extends: parts/aka
purposes:
  1: The ME passes RAND and AUTN of the challenge to the card.
  2: The ME reports the card's synchronisation failure, with its AUTS.
notes:
  - >-
    The card has the test algorithm, which asks for resynchronisation when the AMF is FFFF (TS 34.108
    8.1.2.2).
  - The text names no 5G-GUTI, so this one is our choice.

card:
  sqn: {resync_amf: FFFF}

steps:
  - step: b
    text: The ME connects and sends REGISTRATION REQUEST.
    receive: REGISTRATION REQUEST
  - step: c-f
    text: >-
      Challenge the ME by $method with the ngKSI 0, so that the card finds the sequence number wrong. The ME
      reports that, with AUTS.
    purpose: [2]
    check: yes
    authenticate: {ksi: 0, method: $method, sqn: stale}
  - step: g-h
    text: >-
      Challenge the ME anew, and start NAS security. The ME answers with the right $response, and then
      SECURITY MODE COMPLETE.
    check: yes
    authenticate: {method: $method}
  - step: i
    text: Accept with the 5G-GUTI $guti. The ME acknowledges it.
    check: yes
    accept: {guti: $guti}
    release: yes

expect:
  - commands:
      - {command: AUTHENTICATE, p2: "81", times: 2}
    purpose: [1]
    basis: stated
    clause: TS 31.121 $clause.5
