format: 2
id: 31.121/7.1.13
title: A rejecting PLMN takes a gap in the forbidden list, in satellite NB-S1
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.1.13"}
extends: [parts/eutran, parts/gap, parts/sat-nb-s1]
