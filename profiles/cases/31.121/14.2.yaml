format: 2
id: 31.121/14.2
title: eDRX refused, so that the card stays on
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "14.2"}
extends: [parts/edrx, parts/card-stays-on]
purposes:
  1: The ME keeps the card powered when the network does not grant eDRX.

card:
  files:
    EF_AD: {hex: "01000803"}

steps:
  - step: c
    text: Authenticate the ME, and accept without eDRX parameters. The ME acknowledges it.
    check: yes
    authenticate: yes
    accept: {guti: $guti}
  - step: e
    text: After $asleep seconds, page the ME with its S-TMSI.
    wait: $asleep
    page: {cell: A, domain: ps, guti: $guti}
