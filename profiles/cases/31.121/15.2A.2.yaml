format: 2
id: 31.121/15.2A.2
title: 5G AKA with a card that has no 5G files, for an ME of Release 16
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "15.2A.2"}
extends: 15.2.2
notes:
  - The text also forbids storing the two counters of Release 16 on the card. This card has no file for them.
