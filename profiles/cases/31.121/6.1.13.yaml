format: 2
id: 31.121/6.1.13
title: Entering PIN2 with the key reference 87
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "6.1.13"}
extends: [6.1.4, parts/key-07]
