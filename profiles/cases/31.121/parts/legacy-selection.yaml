# As `selection`, in UTRAN or GERAN.
format: 2
extends: legacy
notes:
  - The text gives no signal levels. Cell A is the weakest here, so that only the card can lead the ME to it.

values:
  tmsi: "34567890"
  ptmsi: "34567890"
  signature: "AB1234"

cells:
  A: {rat: $rat, rai: $preferred/0001/05, packet: $packet, nmo: 1, attach: no}
  B: {rat: $rat, rai: $other/0001/05, packet: $packet, nmo: 1, attach: no}

steps:
  - step: a
    text: With both cells on the air, switch the ME on in automatic mode.
    cells: {A: suitable, B: serving}
    power: on
  - step: b
    text: The ME connects on cell A and sends $request.
    purpose: [1]
    check: yes
    receive: {message: $request, cell: A}
  - step: c
    only: [utran]
    text: >-
      Authenticate the ME, and accept with the TMSI $tmsi, the P-TMSI $ptmsi and the signature $signature. The
      ME acknowledges it.
    check: yes
    authenticate: yes
    accept: {tmsi: $tmsi, ptmsi: $ptmsi, signature: $signature}
  - step: c
    only: [utran-cs]
    text: Authenticate the ME, and accept with the TMSI $tmsi. The ME acknowledges it.
    check: yes
    authenticate: yes
    accept: {tmsi: $tmsi}
  - step: c
    only: [utran-ps]
    text: >-
      Authenticate the ME, and accept with the P-TMSI $ptmsi and the signature $signature. The ME acknowledges
      it.
    check: yes
    authenticate: yes
    accept: {ptmsi: $ptmsi, signature: $signature}
  - step: c
    only: [geran]
    text: Without authentication, accept with the TMSI $tmsi. The ME acknowledges it.
    check: yes
    accept: {tmsi: $tmsi}
  - step: d
    text: Release the connection.
    release: yes
  - step: e
    text: Switch the ME off.
    power: off

expect:
  - file: EF_LOCI
    only: [utran, utran-cs, geran]
    bytes: $tmsi ${preferred.hex} xxxx xx 00
    basis: stated
    clause: TS 31.121 $clause.5
  - file: EF_PSLOCI
    only: [utran, utran-ps]
    bytes: $ptmsi xxxxxx ${preferred.hex} xxxx xx 00
    basis: stated
    clause: TS 31.121 $clause.5
