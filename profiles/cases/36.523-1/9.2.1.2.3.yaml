format: 2
id: 36.523-1/9.2.1.2.3
title: Combined attach accepted for EPS alone, the MSC out of reach
source: {standard: 3GPP TS 36.523-1, version: not stated in the text used, clause: 9.2.1.2.3}
purposes:
  1: The ME completes the attach, counts one failed update and starts T3411.
  2: When T3411 or T3402 expires, the ME asks for a combined update with IMSI attach.
  3: Each such answer counts; the fifth starts T3402 in place of T3411.
notes:
  - The text ends with the ME on. The last step switches it off, because an ME may hold values until then.
  - The card starts with keys from an earlier registration, so that their deletion or replacement shows.
  - >-
    The text treats cause 22 like 16 and 17, and is followed. Later releases of TS 24.301 go straight to T3402
    on cause 22; such an ME leaves the same card in k3, but not the same timing.
  - The ME is in CS/PS mode 2; one in mode 1 would leave E-UTRAN after the fifth attempt.
  - The connection is released before the paging of step 20.
  - No clause sets the CS update status here, so it is not judged.
include: [cells]
variants:
  k1: {summary: "Cause 16, MSC temporarily not reachable", values: {cause: 16}}
  k2: {summary: "Cause 17, network failure", values: {cause: 17}}
  k3: {summary: "Cause 22, congestion", values: {cause: 22}}

card:
  base: test-usim
  files:
    EF_IMSI: $imsi
    EF_AD: {mnc_length: $home.mnc_length}
    EF_EPSLOCI: {guti: $guti1, tai: $tai1, status: updated}
    EF_EPSNSC: {ksi: 1, k_asme: $old_kasme, uplink_count: 5, downlink_count: 4, algorithms: "02"}
    EF_LOCI: {tmsi: $tmsi1, lai: $lai1, status: updated}
    EF_Keys: {ksi: 1, ck: $old_ck, ik: $old_ik}
    EF_PSLOCI: {p_tmsi: $ptmsi1, signature: $signature1, rai: $rai1, status: updated}
    EF_KeysPS: {ksi: 1, ck: $old_ck, ik: $old_ik}
    EF_FPLMN: []

me: {rats: [eutran, utran, geran], mode: cs-ps}

steps:
  - step: "1"
    text: With cell A alone on the air, switch the ME on.
    cells: A
    power: on
  - step: "2"
    text: The ME sends a combined ATTACH REQUEST with GUTI-1, TAI-1 and LAI-1, and no TMSI status.
    receive:
      message: ATTACH REQUEST
      cell: A
      type: combined
      guti: $guti1
      tai: $tai1
      lai: $lai1
      tmsi_status: none
  - step: "3-6"
    text: Authenticate the ME and start NAS security.
    authenticate: yes
  - step: "7"
    text: Send ATTACH ACCEPT for EPS alone, with cause $cause and no GUTI.
    send: {message: ATTACH ACCEPT, result: eps, cause: $cause}
  - step: "8"
    text: The ME sends ATTACH COMPLETE.
    purpose: [1]
    check: yes
    receive: ATTACH COMPLETE
  - step: "9"
    text: Release the connection.
    release: yes
  - step: "10"
    text: >-
      T3411 (10 seconds) after the last accept, the ME asks for a combined update with IMSI attach, with
      GUTI-1, TAI-1 and LAI-1.
    purpose: [1, 2]
    check: yes
    receive:
      message: TRACKING AREA UPDATE REQUEST
      cell: A
      after: 10
      type: combined-imsi-attach
      guti: $guti1
      tai: $tai1
      lai: $lai1
      tmsi_status: none
      signature: none
  - step: "11"
    text: Accept the update for EPS alone, with cause $cause and no GUTI.
    accept: {result: eps, cause: $cause}
  - step: "12"
    text: >-
      T3411 (10 seconds) after the last accept, the ME asks for a combined update with IMSI attach, with
      GUTI-1, TAI-1 and LAI-1.
    purpose: [2, 3]
    check: yes
    receive:
      message: TRACKING AREA UPDATE REQUEST
      cell: A
      after: 10
      type: combined-imsi-attach
      guti: $guti1
      tai: $tai1
      lai: $lai1
      tmsi_status: none
      signature: none
  - step: "13"
    text: Accept the update for EPS alone, with cause $cause and no GUTI.
    accept: {result: eps, cause: $cause}
  - step: "14"
    text: >-
      T3411 (10 seconds) after the last accept, the ME asks for a combined update with IMSI attach, with
      GUTI-1, TAI-1 and LAI-1.
    purpose: [2, 3]
    check: yes
    receive:
      message: TRACKING AREA UPDATE REQUEST
      cell: A
      after: 10
      type: combined-imsi-attach
      guti: $guti1
      tai: $tai1
      lai: $lai1
      tmsi_status: none
      signature: none
  - step: "15"
    text: Accept the update for EPS alone, with cause $cause and no GUTI.
    accept: {result: eps, cause: $cause}
  - step: "16"
    text: >-
      T3411 (10 seconds) after the last accept, the ME asks for a combined update with IMSI attach, with
      GUTI-1, TAI-1 and LAI-1.
    purpose: [2, 3]
    check: yes
    receive:
      message: TRACKING AREA UPDATE REQUEST
      cell: A
      after: 10
      type: combined-imsi-attach
      guti: $guti1
      tai: $tai1
      lai: $lai1
      tmsi_status: none
      signature: none
  - step: "17"
    text: Accept the update for EPS alone, with cause $cause and no GUTI.
    accept: {result: eps, cause: $cause}
  - step: "18"
    text: >-
      T3402 (12 minutes) after the last accept, the ME asks for a combined update with IMSI attach, with
      GUTI-1, TAI-1 and LAI-1.
    purpose: [2, 3]
    check: yes
    receive:
      message: TRACKING AREA UPDATE REQUEST
      cell: A
      after: 720
      type: combined-imsi-attach
      guti: $guti1
      tai: $tai1
      lai: $lai1
      tmsi_status: none
      signature: none
  - step: "19"
    text: Accept the update for EPS alone, with cause $cause and no GUTI.
    accept: {result: eps, cause: $cause}
  - step: "20"
    text: Release the connection. The ME answers PS paging with GUTI-1.
    purpose: [3]
    check: yes
    release: yes
    page: {cell: A, domain: ps, guti: $guti1, answer: yes}
  - step: "end"
    text: Switch the ME off.
    power: off

expect:
  - file: EF_EPSLOCI
    fields: {guti: $guti1, tai: $tai1, status: updated}
    basis: derived
    clause: TS 24.301 5.5.1.3.4.3
  - file: EF_LOCI
    fields: {tmsi: $tmsi1, lai: $lai1}
    basis: derived
    clause: TS 24.301 5.5.3.3.4.3, and the table for step 18
  - file: EF_EPSNSC
    fields: {state: valid, k_asme: {not: $old_kasme}}
    basis: derived
    clause: TS 24.301 4.4.2.1 and 5.5.2.2.1
