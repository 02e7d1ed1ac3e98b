format: 2
id: 31.121/7.4.2
title: The periodic search leads from GERAN to UTRAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.4.2"}
extends: 7.4.1
drop: [variants, expect]
purposes:
  2: Of that PLMN's technologies, the ME takes the one that the card puts first.
notes:
  - >-
    The text has a branch for PS alone, but such an ME could not update its location in step c. It is left
    out.

values:
  request: LOCATION UPDATING REQUEST

variants:
  cs-ps:
    summary: In UTRAN the ME registers for CS and PS
    values: {update: ATTACH REQUEST}
  cs:
    summary: The ME registers for CS alone
    values: {mode: cs}

card:
  files:
    EF_UST: {on: [43]}
    EF_HPLMNwAcT: {size: 5, value: ["$preferred:UTRAN"]}

me: {rats: [utran, geran]}
cells:
  A: {rat: geran, lai: $visited/0001, attach: no}
  C: {rat: geran, lai: $preferred/0001, attach: no}

steps:
  - step: c
    text: Without authentication, accept with the TMSI $first_tmsi. The ME acknowledges it.
    check: yes
    accept: {tmsi: $first_tmsi}
  - step: e
    text: Bring up cells B and C beside cell A.
    cells: {A: serving, B: suitable, C: serving}
  - step: f
    text: Within $limit seconds the ME connects on cell B and sends $update.
    purpose: [1, 2]
    check: yes
    receive: {message: $update, cell: B, within: $limit}
  - step: g
    text: >-
      Authenticate the ME, and accept with the TMSI $tmsi; for PS also with the P-TMSI $ptmsi and the
      signature $signature. The ME acknowledges it.
    check: yes
    authenticate: yes
    accept: {tmsi: $tmsi, ptmsi: $ptmsi, signature: $signature}

expect:
  - file: EF_HPPLMN
    read: yes
    basis: derived
    clause: TS 31.121 $clause.3
  - file: EF_LOCI
    bytes: $tmsi ${preferred.hex} xxxx xx 00
    basis: stated
    clause: TS 31.121 $clause.5
  - file: EF_PSLOCI
    only: [cs-ps]
    bytes: $ptmsi xxxxxx ${preferred.hex} xxxx xx 00
    basis: stated
    clause: TS 31.121 $clause.5
