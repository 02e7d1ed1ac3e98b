format: 2
id: 31.121/5.3.8
title: The 5G-GUTI and the TAI are kept on the card
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "5.3.8"}
extends: parts/nr-cell
purposes:
  1: At each start the ME reads EF_IMSI and EF_5GS3GPPLOCI.
  2: The ME registers with the 5G-GUTI and the last visited TAI that it stored there.
notes:
  - The text names no 5G-GUTI for step f, so that one is our choice.
  - The text ends at step f with the ME on. Step g is added, because an ME may hold values until switch-off.

values:
  old_guti: 244-083/00/0102/66436587
  old_tai: 244-083/000001
  tai: 244-083/000002
  guti: 244-083/00/0102/66555555
  second_guti: 244-083/00/0102/66555556

card:
  files:
    EF_5GS3GPPLOCI: {guti: $old_guti, tai: $old_tai}

steps:
  - step: b
    text: The ME sends REGISTRATION REQUEST with the 5G-GUTI $old_guti.
    check: yes
    receive: {message: REGISTRATION REQUEST, type: initial, guti: $old_guti}
  - step: c
    text: Authenticate the ME, start NAS security and accept with the 5G-GUTI $guti. The ME acknowledges it.
    check: yes
    authenticate: yes
    accept: {guti: $guti}
    release: yes
  - step: d
    text: Switch the ME off.
    power: off
  - step: e
    text: Switch the ME on. It sends REGISTRATION REQUEST with the 5G-GUTI $guti and the TAI $tai.
    purpose: [2]
    check: yes
    power: on
    receive: {message: REGISTRATION REQUEST, type: initial, guti: $guti, tai: $tai}
  - step: f
    text: >-
      Authenticate the ME, start NAS security and accept with the 5G-GUTI $second_guti. The ME acknowledges
      it.
    check: yes
    authenticate: yes
    accept: {guti: $second_guti}
    release: yes
  - step: g
    text: Switch the ME off.
    power: off

expect:
  - commands:
      - {command: READ, file: [EF_IMSI, EF_5GS3GPPLOCI]}
      - power on
      - {command: READ, file: [EF_IMSI, EF_5GS3GPPLOCI]}
    purpose: [1]
    basis: stated
    clause: TS 31.121 $clause.5
  - file: EF_5GS3GPPLOCI
    at: d
    fields: {guti: $guti, tai: $tai, status: updated}
    basis: derived
    clause: TS 24.501 5.5.1.2.4 and annex C
  - file: EF_5GS3GPPLOCI
    fields: {guti: $second_guti, tai: $tai, status: updated}
    basis: derived
    clause: TS 24.501 5.5.1.2.4 and annex C
