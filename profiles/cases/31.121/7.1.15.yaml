format: 2
id: 31.121/7.1.15
title: A rejecting PLMN goes onto a full forbidden list, in satellite WB-S1
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.1.15"}
extends: [parts/full-list, parts/sat-wb-s1]
