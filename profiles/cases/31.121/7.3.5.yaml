format: 2
id: 31.121/7.3.5
title: The order of the operator's PLMNs, in NB-S1 mode
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.3.5"}
extends: 7.3.3
drop: [variants]

values:
  access: nb-s1

card:
  files:
    EF_OPLMNwAcT:
      plmn1: $preferred:E-UTRAN+NB-S1
      plmn2: $other:E-UTRAN+NB-S1
      plmn4: $preferred:GERAN
      plmn5: $other:GERAN
