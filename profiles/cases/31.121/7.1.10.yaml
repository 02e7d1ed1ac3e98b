format: 2
id: 31.121/7.1.10
title: A rejecting PLMN takes a gap in the forbidden list, in satellite NG-RAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.1.10"}
extends: [parts/sat-nr, parts/gap]
