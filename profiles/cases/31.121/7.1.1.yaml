format: 2
id: 31.121/7.1.1
title: A rejecting PLMN goes onto a full forbidden list, in GERAN or UTRAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.1.1"}
extends: [parts/legacy, parts/forbidden]
purposes:
  3: The reject leaves the ME with no key.
  4: The ME stores the identities and areas of the network that then accepts it.
notes:
  - >-
    In UTRAN the text wants the keys marked as deleted after step g, with no switch-off between. It is judged
    so, though step i brings new keys.
  - The text leaves the starting CK and IK open.

values:
  tmsi: "43658709"
  ptmsi: "43658709"
  signature: "443322"
  old_key: 0123456789ABCDEF0123456789ABCDEF

card:
  files:
    EF_IMSI: 246081111111111
    EF_LOCI: {hex: "32547698 ${rejecting.hex} 0000 FF 00"}
    EF_PSLOCI: {hex: "32547698 112233 ${rejecting.hex} 0000 05 00"}
    EF_Keys: {ksi: 2, ck: $old_key, ik: $old_key}
    EF_KeysPS: {ksi: 2, ck: $old_key, ik: $old_key}

cells:
  A: {rat: $rat, rai: $forbidden2/0001/05, packet: $packet, nmo: 1, attach: no}
  B: {rat: $rat, rai: $forbidden3/0001/05, packet: $packet, nmo: 1, attach: no}
  C: {rat: $rat, rai: $forbidden4/0001/05, packet: $packet, nmo: 1, attach: no}
  D: {rat: $rat, rai: $forbidden5/0001/05, packet: $packet, nmo: 1, attach: no}
  E: {rat: $rat, rai: $rejecting/0001/05, packet: $packet, nmo: 1, attach: no}
  F: {rat: $rat, rai: $accepting/0001/05, packet: $packet, nmo: 1, attach: no}

steps:
  - step: g
    only: [utran, utran-cs, utran-ps]
    text: >-
      Authenticate the ME, reject it with cause 11 (PLMN not allowed) and release. Then broadcast $accepting.
    authenticate: yes
    reject: 11
    release: yes
    cells: F
  - step: g
    only: [geran]
    text: Reject the ME with cause 11 (PLMN not allowed) and release. Then broadcast $accepting.
    reject: 11
    release: yes
    cells: F
  - step: h
    text: The ME connects on cell F and sends $request.
    check: yes
    receive: {message: $request, cell: F}
  - step: i
    only: [utran]
    text: >-
      Authenticate the ME, and accept with the TMSI $tmsi, the P-TMSI $ptmsi and the signature $signature. The
      ME acknowledges it.
    check: yes
    authenticate: yes
    accept: {tmsi: $tmsi, ptmsi: $ptmsi, signature: $signature}
  - step: i
    only: [utran-cs]
    text: Authenticate the ME, and accept with the TMSI $tmsi. The ME acknowledges it.
    check: yes
    authenticate: yes
    accept: {tmsi: $tmsi}
  - step: i
    only: [utran-ps]
    text: >-
      Authenticate the ME, and accept with the P-TMSI $ptmsi and the signature $signature. The ME acknowledges
      it.
    check: yes
    authenticate: yes
    accept: {ptmsi: $ptmsi, signature: $signature}
  - step: i
    only: [geran]
    text: Without authentication, accept with the TMSI $tmsi. The ME acknowledges it.
    check: yes
    accept: {tmsi: $tmsi}
  - step: j
    text: Release the connection.
    release: yes
  - step: k
    text: Switch the ME off.
    power: off

expect:
  - file: EF_Keys
    only: [utran, utran-cs]
    at: g
    bytes: 07 xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx
    basis: stated
    clause: TS 31.121 $clause.5
  - file: EF_KeysPS
    only: [utran, utran-ps]
    at: g
    bytes: 07 xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx
    basis: stated
    clause: TS 31.121 $clause.5
  - file: EF_LOCI
    only: [utran, utran-cs, geran]
    bytes: $tmsi ${accepting.hex} xxxx xx 00
    basis: stated
    clause: TS 31.121 $clause.5
  - file: EF_PSLOCI
    only: [utran, utran-ps]
    bytes: $ptmsi xxxxxx ${accepting.hex} xxxx xx 00
    basis: stated
    clause: TS 31.121 $clause.5
  - file: EF_Keys
    only: [geran]
    bytes: 07 xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx
    basis: stated
    clause: TS 31.121 $clause.5
