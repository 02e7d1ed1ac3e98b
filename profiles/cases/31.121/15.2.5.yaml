format: 2
id: 31.121/15.2.5
title: 5G AKA in two PLMNs, one after the other
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "15.2.5"}
extends: parts/keys
purposes:
  5: In the second PLMN the ME offers the stored context, and then answers a new challenge.
  6: The context of the second PLMN replaces that of the first, in the first record.
notes:
  - In step n the text prints the TAI of cell A. The accept has that of cell B, where the ME is.
  - >-
    The text also wants EF_LOCI read in step j. An ME for NG-RAN alone has no use for it, so that is not
    demanded.

values:
  tai2: 244-084/000001
  second_guti: 244-084/00/0102/66436587

card:
  base: 31.121-5g-rel16

cells:
  B: {rat: nr, tai: $tai2}

steps:
  - step: h
    text: Switch the ME off.
    power: off
  - step: i
    text: Take cell A off the air, and bring up cell B.
    cells: B
  - step: j
    text: Switch the ME on. It sends REGISTRATION REQUEST with the ngKSI 0.
    purpose: [5]
    check: yes
    power: on
    receive: {message: REGISTRATION REQUEST, cell: B, ksi: 0}
  - step: k-m
    text: >-
      Authenticate the ME by $method with the ngKSI 1, and start NAS security. The ME answers with the right
      $response, and then SECURITY MODE COMPLETE.
    purpose: [5]
    check: yes
    authenticate: {ksi: 1, method: $method}
  - step: n-o
    text: Accept with the 5G-GUTI $second_guti. The ME acknowledges it.
    check: yes
    accept: {guti: $second_guti}
    release: yes
  - step: p
    text: Switch the ME, or its radio, off.
    power: off

expect:
  - file: EF_5GS3GPPNSC
    at: h
    fields: {ksi: 0, state: valid}
    purpose: [3]
    basis: stated
    clause: TS 31.121 $clause.5
  - file: EF_5GS3GPPNSC
    at: h
    record: 2
    fields: {ksi: none}
    basis: stated
    clause: TS 31.121 $clause.5
  - file: EF_5GAUTHKEYS
    at: h
    bytes: >-
      8020 xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx
      8120 xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx
      8220 FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF
      8302 xxxx 8402 xxxx
    fields: {k_ausf: {not: none}, k_seaf: {not: none}}
    purpose: [4]
    basis: stated
    clause: TS 31.121 $clause.5
  - commands:
      - {command: AUTHENTICATE, p2: "81", status: ok}
      - power on
      - {command: READ, file: [EF_UST, EF_5GS3GPPNSC, EF_5GAUTHKEYS]}
      - {command: AUTHENTICATE, p2: "81", status: ok}
    basis: stated
    clause: TS 31.121 $clause.5
  - file: EF_5GS3GPPNSC
    fields: {ksi: 1, state: valid}
    purpose: [6]
    basis: stated
    clause: TS 31.121 $clause.5
  - file: EF_5GS3GPPNSC
    record: 2
    fields: {ksi: none}
    basis: stated
    clause: TS 31.121 $clause.5
  - file: EF_5GAUTHKEYS
    bytes: >-
      8020 xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx
      8120 xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx
      8220 FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF
      8302 xxxx 8402 xxxx
    fields: {k_ausf: {not: none}, k_seaf: {not: none}}
    purpose: [4]
    basis: stated
    clause: TS 31.121 $clause.5
