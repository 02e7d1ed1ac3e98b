format: 2
id: 31.121/7.2.16
title: The user's list puts satellite NB-S1 before GERAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.2.16"}
extends: [parts/selection, parts/sat-nb-s1]
purposes:
  1: The ME takes the entry of EF_PLMNwAcT for satellite NB-S1, which stands before that for GERAN.

values:
  preferred: 244-083
  other: 244-082

card:
  files:
    EF_PLMNwAcT:
      plmn3: $preferred:SAT-NB-S1
      plmn4: $other:GERAN
      plmn5: 244-003:SAT-NB-S1

me: {rats: [eutran, geran], mode: cs-ps}
cells:
  B: {rat: geran, lai: $other/0001, attach: no}
