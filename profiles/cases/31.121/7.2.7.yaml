format: 2
id: 31.121/7.2.7
title: The user's list puts E-UTRAN before GERAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.2.7"}
extends: parts/selection
purposes:
  1: The ME takes the entry of EF_PLMNwAcT for E-UTRAN, which stands before that for GERAN.

values:
  preferred: 244-083
  other: 244-082

card:
  files:
    EF_PLMNwAcT:
      plmn3: $preferred:E-UTRAN
      plmn4: $other:GERAN

me: {rats: [eutran, geran], mode: cs-ps}
cells:
  B: {rat: geran, lai: $other/0001, attach: no}
