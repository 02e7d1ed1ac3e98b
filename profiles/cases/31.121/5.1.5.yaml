format: 2
id: 31.121/5.1.5
title: A long IMSI, a new TMSI and a new key set identifier
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "5.1.5"}
purposes:
  1: The ME takes its IMSI from the card, at the full length of 15 digits.
  2: The ME ignores paging for the IMSI of an earlier card.
  3: The key set identifier and the TMSI are on the card once the connection has ended.
notes:
  - Use the ME with a card that has the IMSI 2460813579 first. Otherwise step a proves little.
  - >-
    This case ends with no switch-off on purpose: the values must be on the card without one.
  - The text leaves the starting Kc open.

values:
  imsi: "246081111111111"
  old_imsi: "2460813579"
  plmn: 246-081
  tmsi: "32547698"
  rat: utran

variants:
  utran:
    summary: Sequence A, in UTRAN
  geran:
    summary: Sequence B, in GERAN
    values: {rat: geran}

card:
  base: 31.121-default
  files:
    EF_IMSI: $imsi
    EF_LOCI: {plmn: $plmn}
    EF_Kc: {hex: 0123456789ABCDEF 01}

me: {rats: [$rat], mode: cs}
cells:
  A: {rat: $rat, lai: $plmn/0001, attach: no}

steps:
  - step: a
    text: With cell A on the air, switch the ME on and page it with the IMSI $old_imsi. It does not answer.
    purpose: [2]
    check: yes
    cells: A
    power: on
    page: {cell: A, domain: cs, imsi: $old_imsi, answer: no}
  - step: b
    text: Page the ME with the IMSI $imsi.
    page: {cell: A, domain: cs, imsi: $imsi}
  - step: c
    text: The ME connects and sends PAGING RESPONSE with that IMSI.
    purpose: [1]
    check: yes
    receive: {message: PAGING RESPONSE, imsi: $imsi}
  - step: d
    text: Authenticate the ME with the key set identifier 2.
    authenticate: {ksi: 2}
  - step: e
    text: Send TMSI REALLOCATION COMMAND with the TMSI $tmsi. The ME acknowledges it.
    check: yes
    send: {message: TMSI REALLOCATION COMMAND, tmsi: $tmsi}
    receive: TMSI REALLOCATION COMPLETE
  - step: f
    text: Release the connection within 5 seconds.
    release: yes
  - step: g
    text: Do not switch the ME off. Stop serving the card, pull it out, or cut the ME's power.
    power: cut

expect:
  - file: EF_LOCI
    bytes: $tmsi ${plmn.hex} xxxx xx 00
    basis: stated
    clause: TS 31.121 5.1.5.5
  - file: EF_Keys
    only: [utran]
    bytes: 02 xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx
    basis: stated
    clause: TS 31.121 5.1.5.5
  - file: EF_Kc
    only: [geran]
    bytes: xxxxxxxxxxxxxxxx 02
    basis: stated
    clause: TS 31.121 5.1.5.5
