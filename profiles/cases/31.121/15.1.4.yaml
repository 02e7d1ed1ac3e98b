format: 2
id: 31.121/15.1.4
title: EAP-AKA' after the SUPI has changed
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "15.1.4"}
extends: [15.2.4, parts/eap]
