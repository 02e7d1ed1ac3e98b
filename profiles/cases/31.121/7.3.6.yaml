format: 2
id: 31.121/7.3.6
title: The user's PLMNs before the operator's, in NB-S1 mode
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.3.6"}
extends: 7.3.4
drop: [variants]

values:
  access: nb-s1

card:
  files:
    EF_PLMNwAcT:
      plmn12: $preferred:E-UTRAN+NB-S1
    EF_OPLMNwAcT:
      plmn1: $other:E-UTRAN+NB-S1
