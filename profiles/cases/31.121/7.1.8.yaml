format: 2
id: 31.121/7.1.8
title: A plain reject forbids a PLMN only at the last attempt, in E-UTRAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.1.8"}
extends: [7.1.5, parts/plain-reject]

variants:
  default:
    summary: In WB-S1 mode, with an ME that does not count attempts for each PLMN
  counters:
    summary: In WB-S1 mode, with an ME that does
    values: {attempts: "3", retries: "2"}
  nb-iot-counters:
    summary: In NB-S1 mode, with an ME that does
    values: {access: nb-s1, attempts: "3", retries: "2"}
