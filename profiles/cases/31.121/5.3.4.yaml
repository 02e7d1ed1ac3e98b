format: 2
id: 31.121/5.3.4
title: The ME repeats its SUCI until it is registered
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "5.3.4"}
extends: parts/identity
purposes:
  2: While T3519 runs, the ME answers with the SUCI that it sent before.
  3: An accept with a 5G-GUTI makes the ME forget that SUCI.

values:
  second_guti: 244-084/00/0102/66555556

steps:
  - step: c-d
    text: Ask the ME for its SUCI. It answers with a new one.
    purpose: [1]
    check: yes
    send: {message: IDENTITY REQUEST, identity_type: suci}
    receive:
      message: IDENTITY RESPONSE
      suci: {supi: $supi, private_key: $private_key, fresh: yes}
  - step: e-f
    text: Ignore that answer, and ask again before T3519 runs out. It answers with the same one.
    purpose: [2]
    check: yes
    send: {message: IDENTITY REQUEST, identity_type: suci}
    receive:
      message: IDENTITY RESPONSE
      suci: {supi: $supi, private_key: $private_key, fresh: no}
  - step: g
    text: Authenticate the ME, start NAS security and accept with the 5G-GUTI $guti. The ME acknowledges it.
    check: yes
    authenticate: yes
    accept: {guti: $guti}
    release: yes
  - step: h
    text: Take cell A off the air, and bring up cell B.
    cells: B
  - step: i
    text: On cell B the ME sends REGISTRATION REQUEST with the 5G-GUTI $guti.
    check: yes
    receive: {message: REGISTRATION REQUEST, cell: B, type: [mobility, initial], guti: $guti}
  - step: j-k
    text: Ask the ME for its SUCI. It answers with a new one.
    purpose: [3]
    check: yes
    send: {message: IDENTITY REQUEST, identity_type: suci}
    receive:
      message: IDENTITY RESPONSE
      suci: {supi: $supi, private_key: $private_key, fresh: yes}
  - step: l
    text: >-
      Authenticate the ME, start NAS security and accept with the 5G-GUTI $second_guti. The ME acknowledges
      it.
    check: yes
    authenticate: yes
    accept: {guti: $second_guti}
    release: yes
