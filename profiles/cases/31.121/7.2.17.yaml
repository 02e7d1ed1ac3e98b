format: 2
id: 31.121/7.2.17
title: The user's list puts satellite NB-S1 before UTRAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.2.17"}
extends: [parts/selection, parts/sat-nb-s1]
purposes:
  1: The ME takes the entry of EF_PLMNwAcT for satellite NB-S1, which stands before that for UTRAN.

values:
  preferred: 244-003
  other: 244-004

card:
  files:
    EF_PLMNwAcT:
      plmn3: 244-083:SAT-NB-S1
      plmn5: $preferred:SAT-NB-S1
      plmn6: $other:UTRAN

me: {rats: [eutran, utran], mode: cs-ps}
cells:
  B: {rat: utran, lai: $other/0001, attach: no}
