format: 2
id: 31.121/11.3
title: A new IMSI wipes the security context that the ME keeps itself
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "11.3"}
extends: 11.2
purposes:
  1: With another IMSI, the ME deletes the security context in its own memory.
notes:
  - Steps k and l of the text are the answer in step j, and step k.

values:
  second_imsi: "246081222233333"

cards:
  second:
    files:
      EF_IMSI: $second_imsi

steps:
  - step: g
    text: Put in the second card, which has the IMSI $second_imsi.
    insert: second
  - step: i
    text: The ME connects and sends ATTACH REQUEST, which says that it has no key.
    purpose: [1]
    check: yes
    receive: {message: ATTACH REQUEST, cell: A, ksi: 7}
  - step: j
    text: Start NAS security with the K_ASME of step c. The ME answers SECURITY MODE REJECT.
    purpose: [1]
    check: yes
    security_mode: {context: old, answer: reject}
