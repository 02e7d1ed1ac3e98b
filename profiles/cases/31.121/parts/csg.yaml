# The ME attaches on a cell with no CSG, and the user then selects CSG 4.
format: 2
values:
  plmn: 246-081
  tai1: $plmn/0001
  tai2: $plmn/0002
  first_guti: $plmn/0001/02/66345678

me: {rats: [eutran], mode: ps}
cells:
  A: {rat: eutran, tai: $tai1}
  B: {rat: eutran, tai: $tai2, csg: 4}

steps:
  - step: a
    text: With both cells on the air, switch the ME on in automatic mode.
    cells: {A: suitable, B: serving}
    power: on
  - step: b
    text: The ME connects on cell A and sends ATTACH REQUEST.
    check: yes
    receive: {message: ATTACH REQUEST, cell: A}
  - step: c
    text: >-
      Authenticate the ME, start NAS security and accept the attach with the GUTI $first_guti. The ME
      acknowledges it.
    check: yes
    authenticate: yes
    accept: {guti: $first_guti}
  - step: d
    text: Release the connection.
    release: yes
  - step: e
    text: Start a manual CSG selection. The ME offers CSG 4 of $plmn; select it.
    check: yes
    select: {plmn: $plmn, csg: 4}
  - step: f
    text: The ME connects on cell B and sends TRACKING AREA UPDATE REQUEST.
    check: yes
    receive: {message: TRACKING AREA UPDATE REQUEST, cell: B}
