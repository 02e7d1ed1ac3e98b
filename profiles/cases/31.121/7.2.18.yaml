format: 2
id: 31.121/7.2.18
title: The user's list puts satellite NB-S1 before terrestrial E-UTRAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.2.18"}
extends: [parts/selection, parts/sat-nb-s1]
purposes:
  1: The ME takes the entry of EF_PLMNwAcT for satellite NB-S1, which stands before that for E-UTRAN.

values:
  preferred: 244-083
  other: 244-008

card:
  files:
    EF_PLMNwAcT:
      plmn3: $preferred:SAT-NB-S1
      plmn5: 244-003:SAT-NB-S1
      plmn10: $other:E-UTRAN

cells:
  B: {rat: eutran, tai: $other/0001}
