format: 2
id: 31.121/5.3.2
title: The ME computes the SUCI with profile B
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "5.3.2"}
extends: parts/by-me
