format: 2
id: 31.121/6.1.8
title: Changing the universal PIN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "6.1.8"}
extends: [6.1.2, parts/universal]
purposes:
  1: The ME changes the universal PIN with key reference 11, after which only the new code is valid.

steps:
  - step: a
    text: By menu, change the universal PIN to $new_pin. The ME shows that the new code is accepted.
    check: yes
    pin: {do: change, key: universal, code: $pin, new: $new_pin}
