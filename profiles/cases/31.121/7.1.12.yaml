format: 2
id: 31.121/7.1.12
title: A rejecting PLMN goes onto a full forbidden list, in satellite NB-S1
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.1.12"}
extends: [parts/full-list, parts/sat-nb-s1]
