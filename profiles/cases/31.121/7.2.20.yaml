format: 2
id: 31.121/7.2.20
title: The user's list puts satellite NB-S1 before NG-RAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.2.20"}
extends: [parts/selection, parts/sat-nb-s1]
purposes:
  1: The ME takes the entry of EF_PLMNwAcT for satellite NB-S1, which stands before that for NG-RAN.

values:
  preferred: 244-083
  other: 244-005

card:
  files:
    EF_PLMNwAcT:
      plmn3: $preferred:SAT-NB-S1
      plmn5: 244-003:SAT-NB-S1
      plmn7: $other:NG-RAN

me: {rats: [eutran, nr]}
cells:
  B: {rat: nr, tai: $other/000001}
