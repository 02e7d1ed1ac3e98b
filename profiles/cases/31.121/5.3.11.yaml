format: 2
id: 31.121/5.3.11
title: The ME computes the SUCI with profile A
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "5.3.11"}
extends: parts/by-me

values:
  scheme: A
  key: "30"
  private_key: $private_a

card:
  files:
    DF_5GS/EF_SUCI_Calc_Info:
      schemes: ["A:1", "B:2", "null"]
      keys: ["30:$public_a", "27:$public_b"]

expect:
  - file: EF_UST
    read: yes
    purpose: [1]
    basis: stated
    clause: TS 31.121 $clause.5
