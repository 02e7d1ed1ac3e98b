format: 2
id: 31.121/11.4
title: EF_EPSNSC is left alone while the ME is attached
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "11.4"}
extends: parts/one-cell
purposes:
  1: From the authentication on, through idle mode and a service request, the ME does not write EF_EPSNSC.
notes:
  - >-
    Judge the card while the ME is on, or after cutting its power. At a switch-off the ME rightly stores its
    context, and the case would fail.
  - >-
    Before step d the ME may mark EF_EPSNSC as invalid, so a write alone is no fault. The card shows that the
    file holds no valid context.
  - >-
    The security mode procedure, which the text has in step e, is played with the authentication in the step
    before.
  - Bearers are not modelled.

steps:
  - step: b
    text: The ME connects.
  - step: c
    text: The ME sends ATTACH REQUEST.
    check: yes
    receive: {message: ATTACH REQUEST, cell: A}
  - step: d
    text: Authenticate the ME with the key set identifier 0, and start NAS security. The ME answers both.
    check: yes
    authenticate: {ksi: 0}
  - step: e
    text: Accept the attach with the GUTI $guti. The ME acknowledges it.
    check: yes
    accept: {guti: $guti}
  - step: f
    text: Release the connection.
    release: yes
  - step: g
    text: Page the ME with its S-TMSI.
    page: {cell: A, domain: ps, guti: $guti}
  - step: h
    text: The ME connects.
  - step: i
    text: The ME sends SERVICE REQUEST. Set up a dedicated bearer.
    check: yes
    receive: SERVICE REQUEST
  - step: j
    text: >-
      Release the connection after 5 seconds. Since step d the ME has not written EF_EPSNSC. Do not switch it
      off.
    purpose: [1]
    check: yes
    release: yes
    unwritten: {file: EF_EPSNSC, since: d}

expect:
  - file: EF_UST
    read: yes
    basis: stated
    clause: TS 31.121 $clause.5
  - file: EF_EPSNSC
    fields: {state: invalid}
    read: yes
    basis: stated
    clause: TS 31.121 $clause.5
  - file: EF_EPSNSC
    until: end
    fields: {state: invalid}
    basis: stated
    clause: TS 31.121 $clause.5
