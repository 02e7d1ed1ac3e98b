format: 2
id: 31.121/11.1
title: The EPS security context goes into EF_EPSNSC at the detach
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "11.1"}
extends: parts/one-cell
purposes:
  1: The ME stores the context of an authentication in EF_EPSNSC when it detaches.
  2: Until then, the ME writes that file only to mark it as invalid.
notes:
  - >-
    The security mode procedure, which the text has in step d, is played with the authentication in the step
    before.
  - >-
    A card cannot tell in which step a write came. `verify` takes the last context for that of the detach,
    and fails any other valid one (TS 24.301 4.4.2.1).

steps:
  - step: b
    text: The ME connects and sends ATTACH REQUEST, which says that it has no key.
    check: yes
    receive: {message: ATTACH REQUEST, cell: A, ksi: 7}
  - step: c
    text: Authenticate the ME with the key set identifier 0, and start NAS security. The ME answers both.
    check: yes
    authenticate: {ksi: 0}
  - step: d
    text: Accept the attach with the GUTI $guti. The ME acknowledges it.
    check: yes
    accept: {guti: $guti}
  - step: e
    text: Release the connection. Since step c the ME has not written EF_EPSNSC, unless to mark it as invalid.
    purpose: [2]
    check: yes
    release: yes
    unwritten: {file: EF_EPSNSC, since: c, unless: {state: invalid}}
  - step: f
    text: Switch the ME, or its radio, off. It sends DETACH REQUEST.
    check: yes
    power: off
    receive: DETACH REQUEST

expect:
  - file: EF_UST
    read: yes
    basis: stated
    clause: TS 31.121 $clause.5
  - file: EF_EPSNSC
    bytes: >-
      A0 xx 80 01 00 81 xx xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx
      xxxxxxxxxxxx xxxxxxxxxxxx xxxxxx
    fields: {state: valid}
    read: yes
    basis: stated
    clause: TS 31.121 $clause.5
  - file: EF_EPSNSC
    until: f
    fields: {state: invalid}
    basis: stated
    clause: TS 31.121 $clause.5
