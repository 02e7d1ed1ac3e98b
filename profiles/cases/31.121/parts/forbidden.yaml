# In any technology: the ME passes four forbidden PLMNs by, and asks a fifth, which will reject it.
format: 2
purposes:
  1: In automatic mode the ME keeps away from the networks in EF_FPLMN.
  2: After "PLMN not allowed" that network goes to the end of a full EF_FPLMN, and the first entry is lost.
notes:
  - The text has one cell whose broadcast changes. Each broadcast is a cell here.

values:
  forbidden1: 234-001
  forbidden2: 234-002
  forbidden3: 234-003
  forbidden4: 234-004
  forbidden5: 234-005
  forbidden6: 234-006
  rejecting: 234-007
  accepting: 234-008

card:
  files:
    EF_FPLMN: [$forbidden1, $forbidden2, $forbidden3, $forbidden4, $forbidden5, $forbidden6]

steps:
  - step: a
    text: Broadcast $forbidden2, and switch the ME on in automatic mode. It does not try to register.
    purpose: [1]
    check: yes
    cells: A
    power: on
    silence: 30
  - step: b
    text: Stop the cell until the ME reselects, then broadcast $forbidden3. The ME does not try to register.
    purpose: [1]
    check: yes
    cells: B
    silence: 30
  - step: c
    text: Stop the cell until the ME reselects, then broadcast $forbidden4. The ME does not try to register.
    purpose: [1]
    check: yes
    cells: C
    silence: 30
  - step: d
    text: Stop the cell until the ME reselects, then broadcast $forbidden5. The ME does not try to register.
    purpose: [1]
    check: yes
    cells: D
    silence: 30
  - step: e
    text: Stop the cell until the ME reselects, then broadcast $rejecting.
    cells: E
  - step: f
    text: The ME connects on cell E and sends $request.
    check: yes
    receive: {message: $request, cell: E}

expect:
  - file: EF_FPLMN
    bytes: >-
      ${forbidden2.hex} ${forbidden3.hex} ${forbidden4.hex}
      ${forbidden5.hex} ${forbidden6.hex} ${rejecting.hex}
    basis: stated
    clause: TS 31.121 $clause.5
