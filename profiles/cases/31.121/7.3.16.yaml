format: 2
id: 31.121/7.3.16
title: The operator's list puts satellite WB-S1 first
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.3.16"}
extends: [7.3.14, parts/sat-wb-s1]
purposes:
  1: >-
    The ME takes the entry of EF_OPLMNwAcT for satellite WB-S1, which stands before that for either
    terrestrial cell.

card:
  files:
    EF_OPLMNwAcT:
      plmn1: $preferred:SAT-WB-S1
      plmn2: $other:E-UTRAN
      plmn3: $preferred:E-UTRAN+WB-S1
      plmn4: $preferred:GERAN
      plmn5: $other:GERAN

cells:
  B: {rat: eutran, tai: $other/0001}
  C: {rat: eutran, tai: $tai}
