format: 2
id: 31.121/13.3
title: PSM with the card powered off, and checked on waking
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "13.3"}
extends: [parts/psm, parts/card-goes-off]
purposes:
  1: With the PIN disabled, the ME powers the card off once T3324 has run out.
