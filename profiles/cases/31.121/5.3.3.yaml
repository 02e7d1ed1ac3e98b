format: 2
id: 31.121/5.3.3
title: The card computes the SUCI with profile B
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "5.3.3"}
extends: parts/by-card
notes:
  - The text prints the public key without its last byte, B4. The whole key of clause 4.9 is used.
