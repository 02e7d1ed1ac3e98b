format: 2
id: 31.121/15.2.2
title: 5G AKA with a card that has no 5G files
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "15.2.2"}
extends: parts/aka
purposes:
  1: The ME does not store the Kc that the card derives from CK and IK.
  2: With services 122 and 123 off, the security context outlasts a power cycle in the ME's own memory.

values:
  second_guti: 244-083/00/0102/66436555

card:
  base: 31.121-default
  files:
    EF_UST: {off: [122, 123, 124]}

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
    text: Switch the ME on.
    power: on
  - step: d
    text: The ME connects and sends REGISTRATION REQUEST, which says that it has no key.
    check: yes
    receive: {message: REGISTRATION REQUEST, ksi: 7}
  - step: e-g
    text: >-
      Authenticate the ME by $method with the ngKSI 0, and start NAS security. The ME answers with the right
      $response, and then SECURITY MODE COMPLETE.
    check: yes
    authenticate: {ksi: 0, method: $method}
  - step: h-i
    text: Accept with the 5G-GUTI $guti. The ME acknowledges it.
    check: yes
    accept: {guti: $guti}
    release: yes
  - step: j
    text: Switch the ME, or its radio, off.
    power: off
  - step: k
    text: Switch the ME on.
    power: on
  - step: l
    text: The ME sends a protected REGISTRATION REQUEST with the ngKSI 0 and the 5G-GUTI $guti.
    purpose: [2]
    check: yes
    receive: {message: REGISTRATION REQUEST, protected: yes, ksi: 0, guti: $guti}
  - step: m-n
    text: Accept with the 5G-GUTI $second_guti. The ME acknowledges it.
    check: yes
    accept: {guti: $second_guti}
    release: yes
  - step: o
    text: Switch the ME, or its radio, off.
    power: off

expect:
  - commands:
      - power on
      - {command: READ, file: EF_UST}
      - {command: AUTHENTICATE, p2: "81", status: ok}
    basis: stated
    clause: TS 31.121 $clause.5
  - file: EF_KcGPRS
    until: end
    fields: {sequence: none}
    purpose: [1]
    basis: stated
    clause: TS 31.121 $clause.5
