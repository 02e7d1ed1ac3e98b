format: 2
id: 31.121/7.3.10
title: The order of the operator's PLMNs, in NG-RAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.3.10"}
extends: [parts/selection, parts/nr]
purposes:
  1: Of three entries in EF_OPLMNwAcT, the ME takes the earliest.

values:
  preferred: 254-001
  other: 254-002

card:
  files:
    EF_OPLMNwAcT:
      plmn2: $preferred:NG-RAN
      plmn3: $preferred:E-UTRAN
      plmn5: $other:NG-RAN

me: {rats: [nr, eutran]}
cells:
  C: {rat: eutran, tai: $preferred/0001}

steps:
  - step: a
    text: With all three cells on the air, switch the ME on in automatic mode.
    cells: {A: suitable, B: serving, C: serving}
    power: on
