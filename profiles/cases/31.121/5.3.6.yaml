format: 2
id: 31.121/5.3.6
title: A new SUCI after AUTHENTICATION REJECT
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "5.3.6"}
extends: parts/identity
purposes:
  2: AUTHENTICATION REJECT makes the ME forget that SUCI.
notes:
  - >-
    In step g the text changes the cells first. Here the ME is off by then, since one that treats the plain
    reject leniently (TS 24.501 5.3.20) would try cell B at once.

values:
  guti: 244-084/00/0102/66555555

steps:
  - step: c
    text: Ask the ME for its SUCI. It answers with a new one.
    purpose: [1]
    check: yes
    send: {message: IDENTITY REQUEST, identity_type: suci}
    receive:
      message: IDENTITY RESPONSE
      suci: {supi: $supi, private_key: $private_key, fresh: yes}
  - step: d
    text: Send AUTHENTICATION REQUEST. The ME answers it.
    authenticate: {secure: no}
  - step: e-f
    text: Send AUTHENTICATION REJECT, and release.
    send: AUTHENTICATION REJECT
    release: yes
  - step: g
    text: Switch the ME off, take cell A off the air, and bring up cell B.
    power: off
    cells: B
  - step: g
    text: Switch the ME on.
    power: on
  - step: h
    text: The ME sends REGISTRATION REQUEST with a new SUCI.
    purpose: [2]
    check: yes
    receive:
      message: REGISTRATION REQUEST
      suci: {supi: $supi, private_key: $private_key, fresh: yes}
  - step: i-j
    text: Authenticate the ME, start NAS security and accept with the 5G-GUTI $guti. The ME acknowledges it.
    check: yes
    authenticate: yes
    accept: {guti: $guti}
    release: yes
