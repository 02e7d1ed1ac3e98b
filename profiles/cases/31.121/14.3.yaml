format: 2
id: 31.121/14.3
title: eDRX with the card powered off, and checked on waking
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "14.3"}
extends: [parts/edrx, parts/card-goes-off]
purposes:
  1: With the PIN disabled, and where EF_AD allows it, the ME powers the card off in the eDRX cycle.
notes:
  - The first test purpose of the text is that of 14.1. Its criteria are followed.

card:
  files:
    EF_AD: {hex: "01000803"}
