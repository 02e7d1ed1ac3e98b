# A rejecting PLMN takes a gap in the forbidden list. It follows a part that gives the technology.
format: 2
purposes:
  1: The ME uses a gap in EF_FPLMN before it drops an entry. It may fill the gap, or close it up and append.

values:
  forbidden1: 234-001
  forbidden3: 234-003
  forbidden4: 234-004
  forbidden5: 234-005
  forbidden6: 234-006
  rejecting: 234-002

card:
  files:
    EF_FPLMN: [$forbidden1, none, $forbidden3, $forbidden4, $forbidden5, $forbidden6]

cells:
  A: {rat: $rat, tai: $rejecting/$tac, access: $access}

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
      Authenticate the ME, start NAS security, reject it with cause 11 (PLMN not allowed) and release.
    authenticate: yes
    reject: {cause: 11, protected: yes}
    release: yes
  - step: d
    text: Switch the ME off.
    power: off

expect:
  - file: EF_FPLMN
    bytes:
      - ${forbidden1.hex} ${rejecting.hex} ${forbidden3.hex}
        ${forbidden4.hex} ${forbidden5.hex} ${forbidden6.hex}
      - ${forbidden1.hex} ${forbidden3.hex} ${forbidden4.hex}
        ${forbidden5.hex} ${forbidden6.hex} ${rejecting.hex}
    basis: stated
    clause: TS 31.121 $clause.5
