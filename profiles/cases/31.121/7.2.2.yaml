format: 2
id: 31.121/7.2.2
title: The order of the user's PLMNs, in GERAN or UTRAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.2.2"}
extends: parts/legacy-selection
purposes:
  1: Of two entries in EF_PLMNwAcT, the ME takes the earlier.
notes:
  - The text leaves out entries 5 to 7 of EF_PLMNwAcT. They stay as on the default card.

values:
  preferred: 244-034
  other: 244-033

card:
  files:
    EF_PLMNwAcT:
      plmn8: $preferred:GERAN
      plmn9: $other:GERAN
      plmn11: $preferred:UTRAN
      plmn12: $other:UTRAN
