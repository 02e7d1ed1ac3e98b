format: 2
id: 31.121/7.3.2
title: The user's PLMNs before the operator's, in GERAN or UTRAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.3.2"}
extends: parts/legacy-selection
purposes:
  1: The last entry of EF_PLMNwAcT outranks the first of EF_OPLMNwAcT.
notes:
  - >-
    The text names 244-003 as entry 5 of EF_PLMNwAcT, but its bytes say 244-002. The card has the bytes; no
    cell has either PLMN.

values:
  preferred: 244-010
  other: 254-001

card:
  files:
    EF_PLMNwAcT:
      plmn5: 244-002:UTRAN
      plmn11: $preferred:UTRAN
      plmn12: $preferred:GERAN
    EF_OPLMNwAcT:
      plmn1: $other:UTRAN
      plmn2: $other:GERAN
