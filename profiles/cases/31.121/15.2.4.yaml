format: 2
id: 31.121/15.2.4
title: 5G AKA after the SUPI has changed
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "15.2.4"}
extends: parts/aka
purposes:
  1: With services 122 and 123 off, the ME keeps the security context itself, for that SUPI alone.
  2: With another SUPI, the ME rejects a security mode command that uses that context.
notes:
  - The card shows nothing of this case. To judge it takes a capture.

values:
  second_imsi: "246081685533963"

card:
  files:
    EF_UST: {off: [122, 123]}
cards:
  second:
    files:
      EF_IMSI: $second_imsi

steps:
  - step: b
    text: >-
      The ME sends REGISTRATION REQUEST. Reject it with cause 13 (roaming not allowed in this tracking area),
      release, and switch it off.
    receive: REGISTRATION REQUEST
    reject: 13
    release: yes
    power: off
  - step: c
    text: Put in the second card, which has the IMSI $second_imsi, and switch the ME on.
    insert: second
    power: on
  - step: d
    text: >-
      The ME sends REGISTRATION REQUEST. Reject it with cause 13 (roaming not allowed in this tracking area),
      release, and switch it off.
    receive: REGISTRATION REQUEST
    reject: 13
    release: yes
    power: off
  - step: e
    text: Put in the first card, and switch the ME on.
    insert: first
    power: on
  - step: f
    text: The ME connects and sends REGISTRATION REQUEST.
    receive: REGISTRATION REQUEST
  - step: g-h
    text: >-
      Authenticate the ME by $method with the ngKSI 0, and start NAS security. The ME answers with the right
      $response, and then SECURITY MODE COMPLETE.
    check: yes
    authenticate: {ksi: 0, method: $method}
  - step: i-j
    text: Accept with the 5G-GUTI $guti. The ME acknowledges it.
    check: yes
    accept: {guti: $guti}
    release: yes
  - step: k
    text: Switch the ME, or its radio, off.
    power: off
  - step: l
    text: Put in the second card, which has the IMSI $second_imsi, and switch the ME on.
    insert: second
    power: on
  - step: m
    text: The ME sends REGISTRATION REQUEST with a SUCI, and with no key, 5G-GUTI or TAI.
    purpose: [1]
    check: yes
    receive: {message: REGISTRATION REQUEST, suci: any, ksi: 7, guti: none, tai: none}
  - step: m
    text: >-
      Authenticate the ME, but start NAS security with the K_AMF of step g. The ME answers SECURITY MODE
      REJECT.
    purpose: [2]
    check: yes
    authenticate: {ksi: 1, method: $method, secure: no}
    security_mode: {context: old, answer: reject}
  - step: n
    text: Switch the ME off.
    power: off
