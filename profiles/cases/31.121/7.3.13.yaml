format: 2
id: 31.121/7.3.13
title: The user's PLMNs before the operator's, in satellite NG-RAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.3.13"}
extends: [parts/selection, parts/sat-nr]
purposes:
  1: An entry of EF_PLMNwAcT outranks one that stands earlier in EF_OPLMNwAcT.

values:
  preferred: 244-083
  other: 254-001

card:
  files:
    EF_PLMNwAcT:
      plmn3: $preferred:SAT-NG-RAN
    EF_OPLMNwAcT:
      plmn1: $other:SAT-NG-RAN
