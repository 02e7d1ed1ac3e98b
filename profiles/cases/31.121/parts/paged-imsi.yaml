# The attached ME is paged for another IMSI, and then for its own.
format: 2
extends: one-cell
purposes:
  1: The ME reads its short IMSI from the card, and answers paging for it.
  2: The ME ignores paging for another IMSI.
notes:
  - The text names no GUTI, so these are our choice. They are not judged.

values:
  first_guti: $guti
  other_imsi: "24608122222"

card:
  files:
    EF_IMSI: $imsi

steps:
  - step: a
    text: With cell A on the air, switch the ME on and let it attach.
    cells: A
    power: on
    receive: ATTACH REQUEST
    register: {guti: $first_guti}
  - step: b
    text: Page the ME with the IMSI $other_imsi. It does not answer.
    purpose: [2]
    check: yes
    page: {cell: A, domain: ps, imsi: $other_imsi, answer: no}
  - step: c
    text: Page the ME with the IMSI $imsi.
    page: {cell: A, domain: ps, imsi: $imsi}
  - step: d
    text: The ME connects and attaches again, with its IMSI.
    purpose: [1]
    check: yes
    receive: {message: ATTACH REQUEST, imsi: $imsi}
  - step: e
    text: Finish the attach, and release the connection.
    register: {guti: $guti}

expect:
  - file: EF_IMSI
    read: yes
    basis: derived
    clause: TS 31.121 $clause.3
