format: 2
id: 31.121/15.1A.1
title: EAP-AKA', with the keys of Release 16 stored on the card
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "15.1A.1"}
extends: [15.2A.1, parts/eap]
notes:
  - >-
    From step f on, the letters are one behind those of the text, which counts the EAP response as a step of
    its own.
