format: 2
id: 31.121/7.3.11
title: The user's PLMNs before the operator's, in NG-RAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.3.11"}
extends: [parts/selection, parts/nr]
purposes:
  1: An entry of EF_PLMNwAcT outranks one that stands earlier in EF_OPLMNwAcT.

values:
  preferred: 244-005
  other: 254-001

card:
  files:
    EF_PLMNwAcT:
      plmn7: $preferred:NG-RAN
    EF_OPLMNwAcT:
      plmn2: $other:NG-RAN
