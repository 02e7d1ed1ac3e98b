format: 2
id: 31.121/7.3.14
title: The operator's list puts satellite NB-S1 first
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.3.14"}
extends: [parts/selection, parts/sat-nb-s1]
purposes:
  1: >-
    The ME takes the entry of EF_OPLMNwAcT for satellite NB-S1, which stands before that for either
    terrestrial cell.
notes:
  - Two cells have the same TAI, so the card cannot show which of them the ME took. Watch step b.

values:
  preferred: 254-012
  other: 254-011

card:
  files:
    EF_OPLMNwAcT:
      plmn1: $preferred:SAT-NB-S1
      plmn2: $other:E-UTRAN
      plmn3: $preferred:E-UTRAN+NB-S1
      plmn4: $preferred:GERAN
      plmn5: $other:GERAN

cells:
  B: {rat: eutran, tai: $other/0001, access: nb-s1}
  C: {rat: eutran, tai: $tai, access: nb-s1}

steps:
  - step: a
    text: With all three cells on the air, switch the ME on in automatic mode.
    cells: {A: suitable, B: serving, C: serving}
    power: on
