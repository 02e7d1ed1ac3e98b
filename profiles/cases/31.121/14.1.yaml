format: 2
id: 31.121/14.1
title: eDRX with a card that must stay on
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "14.1"}
extends: [parts/edrx, parts/card-stays-on]
purposes:
  1: The ME neither powers off nor suspends a card whose EF_AD does not allow that in eDRX.
notes:
  - The PIN is enabled. Enter it when the ME is switched on.

card:
  pins:
    PIN1: {enabled: yes}
  files:
    EF_UMPC: {hex: 3C05000000}
