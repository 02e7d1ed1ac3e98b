format: 2
id: 31.121/6.1.12
title: Unblocking the PIN with the key reference 07
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "6.1.12"}
extends: [6.1.3, parts/key-07]
