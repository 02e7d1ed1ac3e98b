format: 2
id: 31.121/14.4
title: eDRX with the card suspended
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "14.4"}
extends: [parts/edrx, parts/card-is-suspended]
purposes:
  1: In the eDRX cycle the ME suspends a card whose EF_UMPC and EF_AD allow it, and powers it off.
notes:
  - Steps e and f of the text are the SUSPEND UICC itself. Its steps g to j are e to h here.

card:
  files:
    EF_AD: {hex: "01000803"}
