format: 2
id: 31.121/5.1.6
title: Paging with a short IMSI in E-UTRAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "5.1.6"}
extends: parts/paged-imsi
notes:
  - The text ends at step e with the ME on. Step f is added, because an ME may hold values until switch-off.

values:
  imsi: "2460813579"

steps:
  - step: f
    text: Switch the ME off.
    power: off

expect:
  - file: EF_EPSLOCI
    fields: {tai: $tai, status: updated}
    basis: derived
    clause: TS 24.301 5.5.1.2.4
