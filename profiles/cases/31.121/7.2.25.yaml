format: 2
id: 31.121/7.2.25
title: The user's list puts satellite WB-S1 before NG-RAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.2.25"}
extends: [7.2.20, parts/sat-wb-s1]
purposes:
  1: The ME takes the entry of EF_PLMNwAcT for satellite WB-S1, which stands before that for NG-RAN.

card:
  files:
    EF_PLMNwAcT:
      plmn3: $preferred:SAT-WB-S1
      plmn5: 244-003:SAT-WB-S1
      plmn7: $other:NG-RAN
