format: 2
id: 31.121/5.3.17
title: The ME computes the SUCI with a compressed key of profile B
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "5.3.17"}
extends: parts/by-me

values:
  public_b: 0272DA71976234CE833A6907425867B82E074D44EF907DFB4B3E21C1C2256EBCD1

card:
  files:
    DF_5GS/EF_SUCI_Calc_Info:
      schemes: ["B:1", "A:2", "null"]
      keys: ["27:$public_b", "30:$public_a"]
