format: 2
id: 31.121/7.2.8
title: The order of the user's PLMNs, in NB-S1 mode
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.2.8"}
extends: parts/selection
purposes:
  1: Of two entries in EF_PLMNwAcT, the ME takes the earlier.

values:
  preferred: 244-083
  other: 244-081
  access: nb-s1

card:
  files:
    EF_PLMNwAcT:
      plmn1: $preferred:E-UTRAN+NB-S1
      plmn2: $other:E-UTRAN+NB-S1
      plmn3: $preferred:E-UTRAN
