format: 2
id: 31.121/13.2
title: PSM refused, so that the card stays on
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "13.2"}
extends: [parts/psm, parts/card-stays-on]
purposes:
  1: The ME keeps the card powered when the network does not grant power saving mode.
notes:
  - Steps f and g of the text are step f here, and its step h is step g.

values:
  asleep: "120"

steps:
  - step: c
    text: Authenticate the ME, and accept with T3324 deactivated and no eDRX. The ME acknowledges it.
    check: yes
    authenticate: yes
    accept: {guti: $guti, t3324: deactivated}
  - step: e
    text: After $asleep seconds, which is longer than T3324, page the ME with its S-TMSI.
    wait: $asleep
    page: {cell: A, domain: ps, guti: $guti}
  - step: f
    text: The ME connects and sends SERVICE REQUEST. Accept it, and release.
    check: yes
    receive: SERVICE REQUEST
    release: yes
  - step: g
    text: Switch the ME off.
    power: off
