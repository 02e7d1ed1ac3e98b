format: 2
id: usimemu/one-ban-lifted
title: A success takes one PLMN off the forbidden list, and leaves the others
source: {standard: "usimemu's own, not a case of 3GPP", version: "1", clause: TS 23.122 3.1}
purposes:
  1: A forbidden PLMN that is selected by hand and accepts the ME leaves EF_FPLMN; the other entries stay.
include: [cells]

card:
  base: test-usim
  files:
    EF_IMSI: $imsi
    EF_AD: {mnc_length: $home.mnc_length}
    EF_FPLMN: [$plmn3, $plmn2, $plmn4]

me: {rats: [eutran], mode: ps}

steps:
  - {step: "1", text: "With only cell G on the air, switch the ME on.", cells: G, power: on}
  - step: "2"
    text: Select the PLMN of cell G by hand. The ME asks to attach.
    purpose: [1]
    check: yes
    select: {plmn: $plmn2}
    receive: {message: ATTACH REQUEST, cell: G}
  - {step: "3", text: Register the ME with GUTI-7., register: {guti: $guti7}}
  - {step: "4", text: Switch the ME off., power: off}

expect:
  - {file: EF_FPLMN, entries: [$plmn3, $plmn4], basis: derived, clause: TS 23.122 3.1}
