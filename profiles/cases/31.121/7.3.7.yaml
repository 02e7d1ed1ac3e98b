format: 2
id: 31.121/7.3.7
title: The operator's list puts NB-S1 before WB-S1
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.3.7"}
extends: parts/selection
purposes:
  1: The ME takes the entry of EF_OPLMNwAcT for NB-S1, which stands before that for WB-S1.
notes:
  - Two cells have the same TAI, so the card cannot show which of them the ME took. Watch step b.

values:
  preferred: 254-012
  access: nb-s1

card:
  files:
    EF_UST: {off: [86]}
    EF_OPLMNwAcT:
      plmn1: $preferred:E-UTRAN+NB-S1
      plmn2: $preferred:E-UTRAN+WB-S1
      plmn4: $preferred:GERAN
      plmn5: 254-011:GERAN

cells:
  B: {rat: eutran, tai: $tai}
