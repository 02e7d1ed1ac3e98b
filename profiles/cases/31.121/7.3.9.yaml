format: 2
id: 31.121/7.3.9
title: The operator's list puts WB-S1 before GERAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.3.9"}
extends: 7.3.8
purposes:
  1: The ME takes the entry of EF_OPLMNwAcT for WB-S1, which stands before that for GERAN.

values:
  access: wb-s1

card:
  files:
    EF_OPLMNwAcT:
      plmn3: $preferred:E-UTRAN+WB-S1
      plmn4: $preferred:GERAN
