format: 2
id: 31.121/6.1.15
title: Unblocking PIN2 with the key reference 87
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "6.1.15"}
extends: [6.1.6, parts/key-07]
