format: 2
id: 31.121/7.3.3
title: The order of the operator's PLMNs, in E-UTRAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.3.3"}
extends: [parts/selection, parts/nb-iot]
purposes:
  1: Of two entries in EF_OPLMNwAcT, the ME takes the earlier.

values:
  preferred: 254-012
  other: 254-011

card:
  files:
    EF_UST: {off: [86]}
    EF_OPLMNwAcT:
      plmn1: $preferred:E-UTRAN
      plmn2: $other:E-UTRAN
      plmn4: $preferred:GERAN
      plmn5: $other:GERAN
