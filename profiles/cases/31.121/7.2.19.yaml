format: 2
id: 31.121/7.2.19
title: The user's list puts satellite NB-S1 before terrestrial NB-S1
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.2.19"}
extends: [parts/selection, parts/sat-nb-s1]
purposes:
  1: The ME takes the entry of EF_PLMNwAcT for satellite NB-S1, which stands before that for NB-S1.
notes:
  - >-
    The words and the bytes for EF_PLMNwAcT disagree in entries 7 and 9. The card follows the words, since by
    the bytes cell B would be on no list.

values:
  preferred: 244-083
  other: 244-007

card:
  files:
    EF_PLMNwAcT:
      plmn3: $preferred:SAT-NB-S1
      plmn5: 244-003:SAT-NB-S1
      plmn9: $other:E-UTRAN+NB-S1

cells:
  B: {rat: eutran, tai: $other/0001, access: nb-s1}
