format: 2
id: 31.121/7.2.22
title: The user's list puts satellite WB-S1 before GERAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.2.22"}
extends: [7.2.16, parts/sat-wb-s1]
purposes:
  1: The ME takes the entry of EF_PLMNwAcT for satellite WB-S1, which stands before that for GERAN.

card:
  files:
    EF_PLMNwAcT:
      plmn3: $preferred:SAT-WB-S1
      plmn4: $other:GERAN
      plmn5: 244-003:SAT-WB-S1
