# The ME asks for eDRX, and gets it.
format: 2
extends: one-cell
notes:
  - The text leaves the timers to the ME's maker, and names no GUTI. These are our choice; set your own.
  - If the ME also asks for power saving mode, the accept must give T3324 as deactivated.

values:
  asleep: "180"  # the seconds until the paging, for which the card is watched

card:
  pins:
    PIN1: {enabled: no}

me: {edrx: yes}

steps:
  - step: b
    text: The ME sends ATTACH REQUEST with eDRX parameters.
    receive: {message: ATTACH REQUEST, edrx: any}
  - step: c
    text: Authenticate the ME, and accept with eDRX parameters. The ME acknowledges it.
    check: yes
    authenticate: yes
    accept: {guti: $guti, edrx: yes}
  - step: d
    text: Release the connection.
    release: yes
  - step: e
    text: After $asleep seconds, in its next paging time window, page the ME with its S-TMSI.
    wait: $asleep
    page: {cell: A, domain: ps, guti: $guti}
  - step: f-g
    text: The ME connects and sends SERVICE REQUEST. Accept it, and release.
    check: yes
    receive: SERVICE REQUEST
    release: yes
  - step: h
    text: Switch the ME off.
    power: off
