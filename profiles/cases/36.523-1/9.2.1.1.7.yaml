format: 2
id: 36.523-1/9.2.1.1.7
title: Attach accepted with a list of equivalent PLMNs
source: {standard: 3GPP TS 36.523-1, version: not stated in the text used, clause: 9.2.1.1.7}
purposes:
  1: The ME keeps the list of equivalent PLMNs, less any that is forbidden.
  2: An ATTACH ACCEPT without the list deletes it, and PLMN selection is normal again.
notes:
  - The text ends with the ME on. The last step switches it off, because an ME may hold values until then.
  - The card starts as the earlier reject on cell I left it.
  - The two parallel tables are the steps 13p and 15Bp.
  - The text leaves the GUTIs to TS 36.508; here they are GUTI-1, GUTI-7 and GUTI-2.
  - Only the EPS files are judged, so an ME may attach for EPS alone or combined.
include: [cells]

card:
  base: test-usim
  files:
    EF_IMSI: $imsi
    EF_AD: {mnc_length: $home.mnc_length}
    EF_EPSLOCI: {guti: none, tai: none, status: roaming-not-allowed}
    EF_FPLMN: [$plmn3]

me: {rats: [eutran], mode: ps}

steps:
  - step: "1"
    text: Make cell A the serving cell; all others are off.
    cells: A
  - step: "2"
    text: Switch the ME on.
    power: on
  - step: "3-9"
    text: Register the ME on cell A with GUTI-1, and name the PLMNs of cells G, I and J as equivalent.
    receive: {message: ATTACH REQUEST, cell: A}
    register: {guti: $guti1, equivalent_plmns: [$plmn2, $plmn3, $plmn4]}
  - step: "10"
    text: Switch the ME off.
    power: off
  - step: "10a"
    text: The ME detaches.
    receive: {message: DETACH REQUEST, switch_off: yes}
  - step: "11"
    text: Make cell I the serving cell, cell G a suitable neighbour; all others are off.
    cells: {I: serving, G: suitable}
  - step: "12"
    text: Switch the ME on.
    power: on
  - step: "13p"
    text: The ME sends no ATTACH REQUEST on cell I, whose PLMN is forbidden.
    purpose: [1]
    check: yes
    silence: {seconds: 5, cell: I}
  - step: "13"
    text: The ME sends ATTACH REQUEST on cell G.
    purpose: [1]
    check: yes
    receive: {message: ATTACH REQUEST, cell: G}
  - step: "13A-15AK"
    text: Register the ME with GUTI-7 and no list of equivalent PLMNs.
    register: {guti: $guti7}
  - step: "15A"
    text: Make cell J the serving cell, cell A a suitable neighbour; all others are off.
    cells: {J: serving, A: suitable}
  - step: "15Bp"
    text: The ME sends no TRACKING AREA UPDATE REQUEST on cell J.
    purpose: [2]
    check: yes
    silence: {seconds: 5, cell: J}
  - step: "15B"
    text: The ME sends TRACKING AREA UPDATE REQUEST on cell A.
    purpose: [2]
    check: yes
    receive: {message: TRACKING AREA UPDATE REQUEST, cell: A}
  - step: "15C-15D"
    text: Accept the update with GUTI-2. The ME completes it.
    accept: {guti: $guti2}
  - step: "end"
    text: Switch the ME off.
    power: off

expect:
  - file: EF_EPSLOCI
    at: "10"
    fields: {guti: $guti1, tai: $tai1, status: updated}
    basis: derived
    clause: TS 24.301 5.5.1.2.4 and annex C
  - file: EF_FPLMN
    at: "10"
    entries: [$plmn3]
    basis: derived
    clause: TS 24.301 5.5.1.2.4
  - file: EF_EPSNSC
    at: "10"
    fields: {state: valid}
    basis: derived
    clause: TS 24.301 5.5.2.2.1
  - file: EF_EPSLOCI
    fields: {guti: $guti2, tai: $tai1, status: updated}
    basis: derived
    clause: TS 24.301 5.5.3.2.4 and annex C
  - file: EF_FPLMN
    entries: [$plmn3]
    basis: derived
    clause: TS 24.301 5.5.1.2.4
  - file: EF_EPSNSC
    fields: {state: valid}
    basis: derived
    clause: TS 24.301 5.5.2.2.1
