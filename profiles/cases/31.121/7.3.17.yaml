format: 2
id: 31.121/7.3.17
title: The user's PLMNs before the operator's, in satellite WB-S1
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.3.17"}
extends: [7.3.15, parts/sat-wb-s1]

card:
  files:
    EF_PLMNwAcT:
      plmn12: $preferred:SAT-WB-S1
    EF_OPLMNwAcT:
      plmn1: $other:SAT-WB-S1
