format: 2
id: 31.121/5.3.7
title: The null scheme when the key of the best scheme is missing
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "5.3.7"}
extends: [parts/by-me, parts/null-scheme]

card:
  files:
    DF_5GS/EF_SUCI_Calc_Info: {hex: A0020101 A100}

expect:
  - file: EF_UST
    read: yes
    purpose: [1]
    basis: stated
    clause: TS 31.121 $clause.5
