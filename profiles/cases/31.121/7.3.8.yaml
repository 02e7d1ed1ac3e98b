format: 2
id: 31.121/7.3.8
title: The operator's list puts NB-S1 before GERAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.3.8"}
extends: parts/selection
purposes:
  1: The ME takes the entry of EF_OPLMNwAcT for NB-S1, which stands before that for GERAN.
notes:
  - >-
    The text leaves 244-083 with E-UTRAN in EF_PLMNwAcT, which leads to cell A too. So the case does not prove
    that the ME read the operator's list.

values:
  preferred: 244-083
  access: nb-s1

card:
  files:
    EF_OPLMNwAcT:
      plmn3: $preferred:E-UTRAN+NB-S1
      plmn4: $preferred:GERAN

me: {rats: [eutran, geran], mode: cs-ps}
cells:
  B: {rat: geran, lai: $preferred/0001, attach: no}
