format: 2
id: 31.121/7.3.15
title: The user's PLMNs before the operator's, in satellite NB-S1
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.3.15"}
extends: [parts/selection, parts/sat-nb-s1]
purposes:
  1: The last entry of EF_PLMNwAcT outranks the first of EF_OPLMNwAcT.

values:
  preferred: 244-010
  other: 254-001

card:
  files:
    EF_PLMNwAcT:
      plmn12: $preferred:SAT-NB-S1
    EF_OPLMNwAcT:
      plmn1: $other:SAT-NB-S1
