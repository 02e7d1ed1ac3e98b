format: 2
id: 31.121/5.6.6
title: The ME computes the SUCI of a NAI with profile B
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "5.6.6"}
extends: [5.3.2, parts/nai]
notes:
  - >-
    The heading of the text says that the USIM computes the SUCI. Its card and its criteria say that the ME
    does.

expect:
  - file: EF_UST
    read: yes
    purpose: [1]
    basis: stated
    clause: TS 31.121 $clause.5
