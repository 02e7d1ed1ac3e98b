format: 2
id: 31.121/5.3.14
title: The null scheme when the scheme has no key
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "5.3.14"}
extends: [parts/by-me, parts/null-scheme]

card:
  files:
    DF_5GS/EF_SUCI_Calc_Info: {hex: A0020200}
