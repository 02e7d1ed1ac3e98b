format: 2
id: 31.121/5.3.5
title: The ME repeats its SUCI until T3519 runs out
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "5.3.5"}
extends: parts/identity
purposes:
  2: While T3519 runs, the ME answers with the SUCI that it sent before.
  3: When T3519 runs out, the ME forgets that SUCI.
  4: An ME that has both a 5G-GUTI and a SUCI registers with the 5G-GUTI.

values:
  tai2: $tai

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
    text: Before T3519 runs out, take cell A off the air and bring up cell B.
    cells: B
  - step: e
    text: On cell B the ME sends REGISTRATION REQUEST with the 5G-GUTI $old_guti, not with a SUCI.
    purpose: [4]
    check: yes
    receive: {message: REGISTRATION REQUEST, cell: B, type: initial, guti: $old_guti}
  - step: f
    text: Ask the ME for its SUCI. It answers with the same one.
    purpose: [2]
    check: yes
    send: {message: IDENTITY REQUEST, identity_type: suci}
    receive:
      message: IDENTITY RESPONSE
      suci: {supi: $supi, private_key: $private_key, fresh: no}
  - step: g
    text: Take cell B off the air, and wait for 70 seconds.
    cells: none
    wait: 70
  - step: g
    text: Bring up cell A.
    cells: A
  - step: h
    text: On cell A the ME sends REGISTRATION REQUEST with the 5G-GUTI $old_guti, not with a SUCI.
    purpose: [4]
    check: yes
    receive: {message: REGISTRATION REQUEST, cell: A, type: initial, guti: $old_guti}
  - step: i
    text: Ask the ME for its SUCI. It answers with a new one.
    purpose: [3]
    check: yes
    send: {message: IDENTITY REQUEST, identity_type: suci}
    receive:
      message: IDENTITY RESPONSE
      suci: {supi: $supi, private_key: $private_key, fresh: yes}
  - step: j-k
    text: Authenticate the ME, start NAS security and accept with the 5G-GUTI $guti. The ME acknowledges it.
    check: yes
    authenticate: yes
    accept: {guti: $guti}
    release: yes
