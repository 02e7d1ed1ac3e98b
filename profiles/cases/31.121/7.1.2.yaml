format: 2
id: 31.121/7.1.2
title: A rejecting PLMN takes a gap in the forbidden list, in GERAN or UTRAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.1.2"}
extends: [parts/legacy, parts/gap]

cells:
  A: {rat: $rat, rai: $rejecting/0001/05, packet: $packet, nmo: 1, attach: no}

steps:
  - step: c
    only: [utran, utran-cs, utran-ps]
    text: Authenticate the ME, reject it with cause 11 (PLMN not allowed) and release.
    authenticate: yes
    reject: 11
    release: yes
  - step: c
    only: [geran]
    text: Reject the ME with cause 11 (PLMN not allowed) and release.
    reject: 11
    release: yes
