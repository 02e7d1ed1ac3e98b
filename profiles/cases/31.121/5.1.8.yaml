format: 2
id: 31.121/5.1.8
title: A new IMSI wipes the GUTI that the ME keeps itself
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "5.1.8"}
extends: 5.1.9
purposes:
  1: With another IMSI, the ME deletes the GUTI and the TAI in its own memory, and attaches with that IMSI.

values:
  guti: 246-081/0001/02/66345678
  second_imsi: "246081222233333"

cards:
  second:
    files:
      EF_IMSI: $second_imsi

steps:
  - step: f
    text: Put in the second card, which has the IMSI $second_imsi.
    insert: second
  - step: h
    text: The ME sends ATTACH REQUEST with the IMSI $second_imsi, and with no GUTI or TAI.
    purpose: [1]
    check: yes
    receive: {message: ATTACH REQUEST, cell: A, imsi: $second_imsi, guti: none, tai: none}
