format: 2
id: 31.121/7.3.4
title: The user's PLMNs before the operator's, in E-UTRAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.3.4"}
extends: [parts/selection, parts/nb-iot]
purposes:
  1: The last entry of EF_PLMNwAcT outranks the first of EF_OPLMNwAcT.

values:
  preferred: 244-010
  other: 254-001

card:
  files:
    EF_UST: {off: [86]}
    EF_PLMNwAcT:
      plmn12: $preferred:E-UTRAN
    EF_OPLMNwAcT:
      plmn1: $other:E-UTRAN
