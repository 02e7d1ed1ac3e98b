format: 2
id: 31.121/7.4.5
title: The periodic search leads from UTRAN to E-UTRAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.4.5"}
extends: 7.4.4

values:
  visited: 244-009

card:
  files:
    EF_PLMNwAcT:
      plmn1: $preferred:E-UTRAN
      plmn8: $preferred:UTRAN
      plmn11: $visited:UTRAN

me: {rats: [eutran, utran]}
cells:
  A: {rat: utran, rai: $visited/0001/05, attach: no}
  C: {rat: utran, rai: $preferred/0001/05, attach: no}
