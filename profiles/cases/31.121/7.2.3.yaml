format: 2
id: 31.121/7.2.3
title: The user's list puts GERAN before UTRAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.2.3"}
extends: parts/legacy-selection
drop: [variants, expect]
purposes:
  1: The ME takes the earlier entry of EF_PLMNwAcT, though it is for GERAN and the later one for UTRAN.

values:
  preferred: 244-081
  other: 244-082

variants:
  cs-ps:
    summary: The ME registers for CS and PS
  cs:
    summary: The ME registers for CS alone
    values: {mode: cs, request: LOCATION UPDATING REQUEST}
  ps:
    summary: The ME registers for PS alone
    values: {mode: ps}

card:
  files:
    EF_PLMNwAcT:
      plmn2: $preferred:GERAN
      plmn3: $other:UTRAN

me: {rats: [utran, geran]}
cells:
  A: {rat: geran, rai: $preferred/0001/05, nmo: 1, attach: no}
  B: {rat: utran, rai: $other/0001/05, nmo: 1, attach: no}

steps:
  - step: c
    only: [cs-ps]
    text: >-
      Without authentication, accept with the TMSI $tmsi, the P-TMSI $ptmsi and the signature $signature. The
      ME acknowledges it.
    check: yes
    accept: {tmsi: $tmsi, ptmsi: $ptmsi, signature: $signature}
  - step: c
    only: [cs]
    text: Without authentication, accept with the TMSI $tmsi. The ME acknowledges it.
    check: yes
    accept: {tmsi: $tmsi}
  - step: c
    only: [ps]
    text: >-
      Without authentication, accept with the P-TMSI $ptmsi and the signature $signature. The ME acknowledges
      it.
    check: yes
    accept: {ptmsi: $ptmsi, signature: $signature}

expect:
  - file: EF_LOCI
    only: [cs-ps, cs]
    bytes: $tmsi ${preferred.hex} xxxx xx 00
    basis: stated
    clause: TS 31.121 $clause.5
  - file: EF_PSLOCI
    only: [cs-ps, ps]
    bytes: $ptmsi xxxxxx ${preferred.hex} xxxx xx 00
    basis: stated
    clause: TS 31.121 $clause.5
