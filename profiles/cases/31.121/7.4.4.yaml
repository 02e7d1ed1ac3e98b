format: 2
id: 31.121/7.4.4
title: The periodic search leads from GERAN to E-UTRAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.4.4"}
extends: parts/packet-search
purposes:
  2: Of that PLMN's technologies, the ME takes the one that the card puts first.
notes:
  - The text sets no time limit for step f. The ME is given the search period, and a tenth more.
  - Step c of the text allocates a TMSI in a GPRS attach, which is taken to mean the P-TMSI.
  - >-
    The text expects a tracking area update, which takes a PDP context that it does not mention. An ME without
    one attaches instead, and leaves the same on the card.

values:
  visited: 244-082
  preferred: 244-081
  ptmsi: "34567890"

card:
  files:
    EF_UST: {on: [43], off: [86]}
    EF_HPLMNwAcT: {size: 5, value: ["$preferred:E-UTRAN"]}
    EF_PLMNwAcT:
      plmn1: $preferred:E-UTRAN
      plmn2: $preferred:GERAN
      plmn4: $visited:GERAN

me: {rats: [eutran, geran], pdp_context: yes}
cells:
  A: {rat: geran, rai: $visited/0001/05, attach: no}
  C: {rat: geran, rai: $preferred/0001/05, attach: no}

steps:
  - step: c
    text: Accept the attach with the P-TMSI $ptmsi. The ME acknowledges it.
    check: yes
    accept: {ptmsi: $ptmsi}
  - step: e
    text: Bring up cells B and C beside cell A.
    cells: {A: serving, B: suitable, C: serving}
  - step: f
    text: Within $limit seconds the ME connects on cell B and sends $update.
    purpose: [1, 2]
    check: yes
    receive: {message: $update, cell: B, within: $limit}
