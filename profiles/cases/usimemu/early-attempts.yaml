format: 2
id: usimemu/early-attempts
title: The GUTI outlasts the first four failed attempts to attach
source: {standard: "usimemu's own, not a case of 3GPP", version: "1", clause: TS 24.301 5.5.1.2.6}
purposes:
  1: The ME keeps its GUTI and last visited TAI until its fifth attempt has failed.
include: [cells]

card:
  base: test-usim
  files:
    EF_IMSI: $imsi
    EF_AD: {mnc_length: $home.mnc_length}
    EF_EPSLOCI: {guti: $guti1, tai: $tai1, status: updated}
    EF_FPLMN: []

me: {rats: [eutran], mode: ps}

steps:
  - step: "1"
    text: With only cell A on the air, switch the ME on. It asks to attach with GUTI-1.
    cells: A
    power: on
    receive: {message: ATTACH REQUEST, cell: A, guti: $guti1}
  - step: "2"
    text: Do not answer. After 25 seconds the ME asks again, with GUTI-1 and TAI-1.
    repeat: 4
    purpose: [1]
    check: yes
    receive: {message: ATTACH REQUEST, cell: A, after: 25, guti: $guti1, tai: $tai1}
  - {step: "3", text: Answer the fifth request; register the ME with GUTI-2., register: {guti: $guti2}}
  - {step: "4", text: Switch the ME off., power: off}

expect:
  - file: EF_EPSLOCI
    fields: {guti: $guti2, tai: $tai1, status: updated}
    basis: derived
    clause: TS 24.301 5.5.1.2.4
