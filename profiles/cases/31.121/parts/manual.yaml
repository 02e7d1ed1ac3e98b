# Manual selection takes a PLMN off the forbidden list.
format: 2
extends: eutran
purposes:
  1: In manual mode the user can make the ME register on a forbidden PLMN.
  2: Once that succeeds, the ME takes the PLMN out of EF_FPLMN.

values:
  plmn: 234-005
  tai: $plmn/$tac
  guti: $plmn/$node/66436587

card:
  files:
    EF_FPLMN: [none, none, none, none, $plmn, none]

me: {selection: manual}
cells:
  A: {rat: $rat, tai: $tai, access: $access}

steps:
  - step: a
    text: With cell A on the air, switch the ME on in manual mode.
    cells: A
    power: on
  - step: b
    text: Select $plmn by hand.
    select: {plmn: $plmn}
  - step: c
    text: The ME connects on cell A and sends $request.
    purpose: [1]
    check: yes
    receive: {message: $request, cell: A}
  - step: d
    text: Authenticate the ME, start NAS security and accept with the GUTI $guti. The ME acknowledges it.
    check: yes
    authenticate: yes
    accept: {guti: $guti}
  - step: e
    text: Release the connection.
    release: yes
  - step: f
    text: Switch the ME off.
    power: off

expect:
  - file: EF_FPLMN
    bytes: FFFFFF FFFFFF FFFFFF FFFFFF FFFFFF FFFFFF
    basis: stated
    clause: TS 31.121 $clause.5
  - file: $loci
    bytes: ${guti.hex} ${tai.hex} 00
    basis: stated
    clause: TS 31.121 $clause.5
