# The ME registers on cell A of `visited`, and its periodic search finds cell B of `preferred`.
format: 2
purposes:
  1: While it roams, the ME looks for a better PLMN at the period in EF_HPPLMN, and moves there.

values:
  limit: "396"  # 6 minutes and a tenth

card:
  files:
    EF_HPPLMN: 6 minutes

steps:
  - step: a
    text: With cell A on the air, switch the ME on in automatic mode.
    cells: A
    power: on
  - step: b
    text: The ME connects on cell A and sends $request.
    check: yes
    receive: {message: $request, cell: A}
  - step: c
    text: >-
      Authenticate the ME, start NAS security and accept with the GUTI $first_guti. The ME acknowledges it.
    check: yes
    authenticate: yes
    accept: {guti: $first_guti}
  - step: d
    text: Release the connection.
    release: yes
  - step: e
    text: Bring up cell B beside cell A.
    cells: {A: serving, B: suitable}
  - step: f
    text: Within $limit seconds the ME connects on cell B and sends $update.
    purpose: [1]
    check: yes
    receive: {message: $update, cell: B, within: $limit}
  - step: g
    text: Authenticate the ME, start NAS security and accept with the GUTI $guti. The ME acknowledges it.
    check: yes
    authenticate: yes
    accept: {guti: $guti}
  - step: h
    text: Release the connection.
    release: yes
  - step: i
    text: Switch the ME off.
    power: off

expect:
  - file: EF_HPPLMN
    read: yes
    basis: derived
    clause: TS 31.121 $clause.3
