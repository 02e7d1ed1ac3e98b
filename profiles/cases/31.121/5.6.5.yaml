format: 2
id: 31.121/5.6.5
title: The ME computes the SUCI of a NAI with profile A
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "5.6.5"}
extends: [5.3.11, parts/nai]
