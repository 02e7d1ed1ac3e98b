format: 2
id: 31.121/5.3.1
title: The ME computes the SUCI with the null scheme
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "5.3.1"}
extends: [parts/by-me, parts/null-scheme]

card:
  files:
    DF_5GS/EF_SUCI_Calc_Info:
      schemes: ["null", "B:1", "A:2"]
      keys: ["27:$public_b", "30:$public_a"]
