format: 2
id: 31.121/7.2.23
title: The user's list puts satellite WB-S1 before UTRAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.2.23"}
extends: [7.2.17, parts/sat-wb-s1]
purposes:
  1: The ME takes the entry of EF_PLMNwAcT for satellite WB-S1, which stands before that for UTRAN.

card:
  files:
    EF_PLMNwAcT:
      plmn3: 244-083:SAT-WB-S1
      plmn5: $preferred:SAT-WB-S1
      plmn6: $other:UTRAN
