format: 2
id: 31.121/8.4
title: The ME polls the card while it has a PDP context
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "8.4"}
extends: parts/presence
notes:
  - >-
    The text allows a call or a PDP context. The reference ME has no calls, and ties its context to the
    attach.

values:
  rat: utran
  rai: 246-081/0001/05
  ptmsi: C0000001
  second_ptmsi: C0000002

variants:
  utran:
    summary: In UTRAN
  geran:
    summary: In GERAN
    values: {rat: geran}

card:
  base: 31.121-default

me: {rats: [$rat], mode: ps, pdp_context: yes}
cells:
  A: {rat: $rat, rai: $rai}

steps:
  - step: a
    text: Switch the ME on, authenticate it, let it attach with the P-TMSI $ptmsi, and activate a PDP context.
    cells: A
    power: on
    receive: ATTACH REQUEST
    register: {ptmsi: $ptmsi}
  - step: b
    text: Keep the context in use for 3 minutes.
    wait: 180
  - step: c
    text: End the context, by a detach.
    user: detach
    receive: DETACH REQUEST
    send: DETACH ACCEPT
    release: yes
  - step: d
    text: Let the ME attach again, with the P-TMSI $second_ptmsi, and activate a PDP context.
    user: attach
    receive: ATTACH REQUEST
    register: {ptmsi: $second_ptmsi}
  - step: e
    text: A minute later, let the card answer STATUS with another directory. The ME ends the session.
    purpose: [2]
    check: yes
    wait: 60
    inject: command=STATUS,wrong-directory
    receive: {message: DETACH REQUEST, within: 35, optional: yes}
