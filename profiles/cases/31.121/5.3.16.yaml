format: 2
id: 31.121/5.3.16
title: The ME passes over a scheme that it does not know
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "5.3.16"}
extends: 5.3.11
notes:
  - The text allows any reserved scheme from 3 to B. This is B, as in its example.

card:
  files:
    DF_5GS/EF_SUCI_Calc_Info:
      hex: >-
        A006 0B01 0102 0000 A14A
        800110 8120 2E85DAEC6AC9B52B5D2D58023329577549445A393D2A68E61214273495ADBE65
        80011E 8120 $public_a
