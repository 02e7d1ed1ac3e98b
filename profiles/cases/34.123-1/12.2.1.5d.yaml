format: 2
id: 34.123-1/12.2.1.5d
title: PS attach rejected with "GPRS services not allowed in this PLMN"
source: {standard: 3GPP TS 34.123-1, version: not stated in the text used, clause: 12.2.1.5d}
purposes:
  1: >-
    The ME deletes its PS identities, attaches no more in that PLMN, stays attached for CS in mode A, and
    attaches with its IMSI in an equivalent PLMN.
notes:
  - The text ends with the ME on. The last step switches it off, because an ME may hold values until then.
  - >-
    The text brings cell C up only for mode A (step B12b), but step 13 needs it in mode C too; it is done for
    both.
  - The connection is released after each procedure, which the text leaves unsaid.
  - Step 4 needs TMSI-1, so the card holds it. Step B12c allocates TMSI-2.
  - >-
    In mode C, the PLMN selection of step A12 shows as silence on cells A and B, then as the attach of step
    13.
  - >-
    From Release 13 an ME may treat a reject without integrity protection more leniently (TS 24.008 4.1.1.6A).
    For such an ME, the protected variants authenticate before each reject.
include: [cells]
values:
  lai_a: $plmn2/0001
  lai_c: $plmn3/0001
  rai7: $lai_c/02
  rai8: $lai_a/01
  rai10: $lai_a/02
  ptmsi1b: $ptmsi1  # as step 6 allocates it again
variants:
  mode-a: {summary: "Operation mode A: CS and PS", values: {mode: cs-ps}}
  mode-c: {summary: "Operation mode C: PS alone", values: {mode: ps}}
  mode-a-protected: {summary: As mode-a but with protected rejects, values: {mode: cs-ps}}
  mode-c-protected: {summary: As mode-c but with protected rejects, values: {mode: ps}}

card:
  base: test-usim
  files:
    EF_IMSI: $imsi
    EF_AD: {mnc_length: $home.mnc_length}
    EF_LOCI: {tmsi: $tmsi1, lai: $lai_a, status: updated}
    EF_PSLOCI: {p_tmsi: $ptmsi1, signature: $signature1, rai: $rai8, status: updated}
    EF_FPLMN: []

me: {rats: [utran], mode: $mode}
cells:
  A: {rat: utran, rai: $rai8, nmo: 2}
  B: {rat: utran, rai: $rai10, nmo: 2}
  C: {rat: utran, rai: $rai7, nmo: 2}

steps:
  - step: "2"
    text: Make cell A the serving cell; all others are off.
    cells: A
  - step: "3"
    text: Switch the ME on.
    power: on
  - step: "4"
    text: Register the ME for CS; it gives TMSI-1 and keeps it.
    only: [mode-a, mode-a-protected]
    receive: {message: LOCATION UPDATING REQUEST, cell: A, tmsi: $tmsi1}
    register: yes
  - step: "5"
    text: The ME asks for a GPRS attach with P-TMSI-1.
    purpose: [1]
    check: yes
    receive: {message: ATTACH REQUEST, cell: A, type: gprs, ptmsi: $ptmsi1}
  - step: "5a-5c"
    text: Authenticate the ME and start integrity protection.
    authenticate: yes
  - step: "6-6a"
    text: >-
      Accept the attach with P-TMSI-1 and RAI-8, naming the PLMN of cell C as equivalent. The ME completes it.
    accept: {result: gprs, ptmsi: $ptmsi1b, rai: $rai8, equivalent_plmns: [$plmn3]}
  - step: "7-8"
    text: Send DETACH REQUEST with "re-attach required". The ME accepts; release the connection.
    send: {message: DETACH REQUEST, type: re-attach-required}
    receive: DETACH ACCEPT
    release: yes
  - step: "9"
    text: Make cell A the serving cell, cell B a suitable neighbour; all others are off.
    cells: {A: serving, B: suitable}
  - step: "10"
    text: The ME asks for a GPRS attach with P-TMSI-1.
    purpose: [1]
    check: yes
    receive: {message: ATTACH REQUEST, cell: A, type: gprs, ptmsi: $ptmsi1b}
  - step: "10P"
    text: Authenticate the ME and start integrity protection, so that the reject is protected.
    only: [mode-a-protected, mode-c-protected]
    authenticate: yes
  - step: "11"
    text: >-
      Send ATTACH REJECT with cause 14 (GPRS services not allowed in this PLMN), and release the connection.
    reject: 14
    release: yes
  - step: "A12"
    text: The ME looks for another PLMN, and sends nothing on cell A or B for 30 seconds.
    only: [mode-c, mode-c-protected]
    purpose: [1]
    check: yes
    silence: 30
  - step: "B12"
    text: Tell the ME to attach.
    only: [mode-a, mode-a-protected]
    user: attach
  - step: "B12a"
    text: The ME sends no ATTACH REQUEST on any cell for 30 seconds.
    only: [mode-a, mode-a-protected]
    purpose: [1]
    check: yes
    silence: 30
  - step: "B12a.1-B12a.6"
    text: The ME answers CS paging with TMSI-1 on cell A. Release the connection.
    only: [mode-a, mode-a-protected]
    purpose: [1]
    check: yes
    page: {cell: A, domain: cs, tmsi: $tmsi1, answer: yes}
    release: yes
  - step: "B12b"
    text: >-
      Make cell C the serving cell, cell A a suitable neighbour, cell B a suitable neighbour; all others are
      off.
    cells: {C: serving, A: suitable, B: suitable}
  - step: "B12c"
    text: The ME registers for CS on cell C; give it TMSI-2.
    only: [mode-a, mode-a-protected]
    purpose: [1]
    check: yes
    receive: {message: LOCATION UPDATING REQUEST, cell: C}
    register: {tmsi: $tmsi2}
  - step: "13"
    text: On cell C the ME asks for a GPRS attach with its IMSI, no key, a deleted RAI and no signature.
    purpose: [1]
    check: yes
    receive:
      {message: ATTACH REQUEST, cell: C, type: gprs, imsi: $imsi, ksi: 7, rai: deleted, signature: none}
  - step: "14-16"
    text: Authenticate the ME and start integrity protection.
    authenticate: yes
  - step: "17-18"
    text: >-
      Accept the attach with P-TMSI-2, its signature and RAI-7, naming the home PLMN as equivalent. The ME
      completes it.
    accept: {result: gprs, ptmsi: $ptmsi2, signature: $signature2, rai: $rai7, equivalent_plmns: [$home]}
  - step: "end"
    text: Switch the ME off.
    power: off

expect:
  - file: EF_PSLOCI
    fields: {p_tmsi: $ptmsi2, signature: $signature2, rai: $rai7, status: updated}
    basis: derived
    clause: TS 31.102 5.1.2.1, for what step 17 allocates
  - file: EF_KeysPS
    fields: {ksi: {not: 7}}
    basis: derived
    clause: TS 31.102 5.1.2.1
  - file: EF_LOCI
    only: [mode-a, mode-a-protected]
    fields: {tmsi: $tmsi2, lai: $lai_c, status: updated}
    basis: derived
    clause: TS 31.102 5.1.2.1, for what step B12c allocates
  - file: EF_FPLMN
    entries: []
    basis: derived
    clause: TS 24.008 4.7.3.1 (this cause forbids no PLMN on the card)
