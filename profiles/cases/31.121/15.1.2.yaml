format: 2
id: 31.121/15.1.2
title: EAP-AKA' with a card that has no 5G files
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "15.1.2"}
extends: [15.2.2, parts/eap]
notes:
  - The text names no 5G-GUTI for step m, so that of 15.2.2 is used.
