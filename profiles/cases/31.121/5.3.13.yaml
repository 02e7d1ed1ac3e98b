format: 2
id: 31.121/5.3.13
title: The null scheme when the card lists no scheme
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "5.3.13"}
extends: [parts/by-me, parts/null-scheme]

card:
  files:
    DF_5GS/EF_SUCI_Calc_Info: {hex: A000}
