format: 2
id: 31.121/13.4
title: PSM with the card suspended
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "13.4"}
extends: [parts/psm, parts/card-is-suspended]
purposes:
  1: In power saving mode the ME suspends a card whose EF_UMPC allows it, and powers it off.
notes:
  - Steps e and f of the text are the SUSPEND UICC itself. Its steps g to i are e to g here.

expect:
  - file: EF_UMPC
    read: yes
    basis: stated
    clause: TS 31.121 $clause.5
