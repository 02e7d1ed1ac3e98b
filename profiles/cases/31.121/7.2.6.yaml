format: 2
id: 31.121/7.2.6
title: The user's list puts E-UTRAN before UTRAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.2.6"}
extends: parts/selection
purposes:
  1: The ME takes the entry of EF_PLMNwAcT for E-UTRAN, which stands before that for UTRAN.

values:
  preferred: 244-003
  other: 244-004

card:
  files:
    EF_PLMNwAcT:
      plmn5: $preferred:E-UTRAN
      plmn6: $other:UTRAN

me: {rats: [eutran, utran], mode: cs-ps}
cells:
  B: {rat: utran, lai: $other/0001, attach: no}
