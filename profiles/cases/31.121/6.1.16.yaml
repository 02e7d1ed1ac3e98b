format: 2
id: 31.121/6.1.16
title: The universal PIN replaces the PIN with the key reference 07
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "6.1.16"}
extends: [6.1.7, parts/key-07]
