format: 2
id: 31.121/13.1
title: PSM with the PIN enabled, where the card stays on
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "13.1"}
extends: [parts/psm, parts/card-stays-on]
purposes:
  1: While the PIN is enabled, the ME neither powers off nor suspends a card that cannot be suspended.
notes:
  - The PIN is enabled. Enter it when the ME is switched on.

card:
  pins:
    PIN1: {enabled: yes}
  files:
    EF_UMPC: {hex: 3C05000000}
