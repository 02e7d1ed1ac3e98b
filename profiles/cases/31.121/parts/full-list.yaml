# A rejecting PLMN goes onto a full forbidden list.
format: 2
extends: [eutran, forbidden]
purposes:
  3: The ME stores the GUTI and the TAI of the network that then accepts it.
notes:
  - >-
    The card is judged after the switch-off, even where the text names an earlier step or none, since an ME
    may hold values until then.

values:
  tai: $accepting/$tac
  guti: $accepting/$node/66436587

cells:
  A: {rat: $rat, tai: $forbidden2/$tac, access: $access}
  B: {rat: $rat, tai: $forbidden3/$tac, access: $access}
  C: {rat: $rat, tai: $forbidden4/$tac, access: $access}
  D: {rat: $rat, tai: $forbidden5/$tac, access: $access}
  E: {rat: $rat, tai: $rejecting/$tac, access: $access}
  F: {rat: $rat, tai: $tai, access: $access}

steps:
  - step: g
    text: >-
      Authenticate the ME, start NAS security, reject it with cause 11 (PLMN not allowed) and release.
    authenticate: yes
    reject: {cause: 11, protected: yes}
    release: yes
  - step: h
    text: Stop the cell until the ME reselects, then broadcast $accepting.
    cells: F
  - step: i
    text: The ME connects on cell F and sends $request.
    check: yes
    receive: {message: $request, cell: F}
  - step: j
    text: Authenticate the ME, start NAS security and accept with the GUTI $guti. The ME acknowledges it.
    check: yes
    authenticate: yes
    accept: {guti: $guti}
  - step: k
    text: Release the connection.
    release: yes
  - step: l
    text: Switch the ME off.
    power: off

expect:
  - file: $loci
    bytes: ${guti.hex} ${tai.hex} 00
    basis: stated
    clause: TS 31.121 $clause.5
