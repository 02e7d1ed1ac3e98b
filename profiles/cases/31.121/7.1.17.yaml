format: 2
id: 31.121/7.1.17
title: Manual selection takes a PLMN off the forbidden list, in satellite WB-S1
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.1.17"}
extends: [parts/manual, parts/sat-wb-s1]
