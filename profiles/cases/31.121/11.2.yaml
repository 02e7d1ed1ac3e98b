format: 2
id: 31.121/11.2
title: The ME keeps the EPS security context itself when the card has no EPS files
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "11.2"}
extends: parts/one-cell
purposes:
  1: With service 85 off, the security context outlasts a power cycle in the ME's own memory.
notes:
  - This card has no EPS files, so it shows only what the ME read. The rest of the case is on the air.
  - Service 85 must be off. `prepare` switches it off, and on again for a case that needs it.
  - >-
    The security mode procedure, which the text has in step d, is played with the authentication in the step
    before.

values:
  second_guti: 246-081/0001/02/66345619

card:
  base: 31.121-default

steps:
  - step: b
    text: The ME connects on cell A and sends ATTACH REQUEST.
    check: yes
    receive: {message: ATTACH REQUEST, cell: A}
  - step: c
    text: Authenticate the ME with the key set identifier 0, and start NAS security. The ME answers both.
    check: yes
    authenticate: {ksi: 0}
  - step: d
    text: Accept the attach with the GUTI $guti. The ME acknowledges it.
    check: yes
    accept: {guti: $guti}
  - step: e
    text: Release the connection.
    release: yes
  - step: f
    text: Switch the ME off. It detaches.
    power: off
    receive: DETACH REQUEST
  - step: g
    text: Leave the same card in the ME.
  - step: h
    text: Switch the ME on.
    power: on
  - step: i
    text: The ME connects and sends ATTACH REQUEST with the key set identifier 0.
    purpose: [1]
    check: yes
    receive: {message: ATTACH REQUEST, cell: A, ksi: 0}
  - step: j
    text: >-
      Start NAS security with the last K_ASME and no new authentication, then accept with the GUTI
      $second_guti. The ME answers both.
    purpose: [1]
    check: yes
    security_mode: yes
    accept: {guti: $second_guti}
  - step: k
    text: Release the connection.
    release: yes

expect:
  - file: EF_UST
    read: yes
    basis: stated
    clause: TS 31.121 $clause.5
