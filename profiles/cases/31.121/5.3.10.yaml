format: 2
id: 31.121/5.3.10
title: A new SUPI wipes the 5G-GUTI that the ME keeps itself
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "5.3.10"}
extends: parts/registered-once
purposes:
  1: The ME reads EF_IMSI.
  2: With another SUPI, the ME deletes the 5G-GUTI and the TAI in its own memory, and registers with a SUCI.
notes:
  - The second IMSI has 14 digits, as printed. That of 15.2.4 has a zero more.

values:
  second_imsi: "24681685533963"

card:
  base: 31.121-eutran
  files:
    EF_UST: {off: [122, 123, 124]}
cards:
  second:
    files:
      EF_IMSI: $second_imsi

steps:
  - step: f
    text: Put in the second card, which has the IMSI $second_imsi, and switch the ME on.
    insert: second
    power: on
  - step: g
    text: The ME sends REGISTRATION REQUEST with a SUCI for $second_imsi, and with no 5G-GUTI or TAI.
    purpose: [2]
    check: yes
    receive: {message: REGISTRATION REQUEST, suci: {supi: $second_imsi}, guti: none, tai: none}

expect:
  - file: EF_IMSI
    read: yes
    purpose: [1]
    basis: stated
    clause: TS 31.121 $clause.5
