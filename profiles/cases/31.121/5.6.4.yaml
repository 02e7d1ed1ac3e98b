format: 2
id: 31.121/5.6.4
title: A new NAI wipes the 5G-GUTI
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "5.6.4"}
extends: [parts/by-card, parts/nai]
drop: [purposes, notes, steps, expect]
purposes:
  1: At each start the ME reads EF_SUPI_NAI, and then asks the card for the SUCI with GET IDENTITY.
  2: With another SUPI, the ME has no 5G-GUTI or TAI, and registers with the SUCI that the card gave it.
notes:
  - >-
    The text changes only the SUPI. The second card also starts with no 5G-GUTI in EF_5GS3GPPLOCI, since an ME
    would rightly use one that it found there.

values:
  supi_type: gci
  user: 00-00-5E-00-53-00
  home: 5gc.mnc012.mcc345.3gppnetwork.org
  second_supi: 00-00-5E-00-53-01@$home

card:
  files:
    DF_SAIP/EF_SUCI_Calc_Info: {schemes: ["null"]}
cards:
  second:
    files:
      EF_SUPI_NAI: $supi_type:$second_supi

steps:
  - step: a
    text: With cell A on the air, switch the ME on.
    cells: A
    power: on
  - step: b
    text: The ME sends REGISTRATION REQUEST.
    receive: {message: REGISTRATION REQUEST, type: initial}
  - step: c-d
    text: Authenticate the ME, start NAS security and accept with the 5G-GUTI $guti. The ME acknowledges it.
    check: yes
    authenticate: yes
    accept: {guti: $guti}
    release: yes
  - step: e
    text: Switch the ME off.
    power: off
  - step: f
    text: Put in the second card, which has the SUPI $second_supi, and switch the ME on.
    insert: second
    power: on
  - step: g
    text: The ME sends REGISTRATION REQUEST with a SUCI that shows that SUPI, and with no 5G-GUTI or TAI.
    purpose: [2]
    check: yes
    receive:
      message: REGISTRATION REQUEST
      type: initial
      suci: {supi: $second_supi, home: $home, routing: $routing, scheme: "null", key: 0}
      guti: none
      tai: none

expect:
  - commands:
      - {command: READ, file: EF_SUPI_NAI}
      - {command: GET IDENTITY, p2: "01", status: ok}
      - power on
      - {command: READ, file: EF_SUPI_NAI}
      - {command: GET IDENTITY, p2: "01", status: ok}
    purpose: [1]
    basis: stated
    clause: TS 31.121 $clause.5
