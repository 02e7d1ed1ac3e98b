format: 2
id: 31.121/15.1.3
title: EAP-AKA' when the card finds the sequence number wrong
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "15.1.3"}
extends: [15.2.3, parts/eap]
