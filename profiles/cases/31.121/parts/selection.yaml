# Of the cells on the air, the selectors on the card lead the ME to cell A, of the PLMN `preferred`.
format: 2
extends: eutran
notes:
  - The text gives no signal levels. Cell A is the weakest here, so that only the card can lead the ME to it.
  - >-
    The card is judged after the switch-off, even where the text names an earlier step or none, since an ME
    may hold values until then.

values:
  tai: $preferred/$tac
  guti: $preferred/$node/66436587

cells:
  A: {rat: $rat, tai: $tai, access: $access}
  B: {rat: $rat, tai: $other/$tac, access: $access}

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
    text: Authenticate the ME, start NAS security and accept with the GUTI $guti. The ME acknowledges it.
    check: yes
    authenticate: yes
    accept: {guti: $guti}
  - step: d
    text: Release the connection.
    release: yes
  - step: e
    text: Switch the ME off.
    power: off

expect:
  - file: $loci
    bytes: ${guti.hex} ${tai.hex} 00
    basis: stated
    clause: TS 31.121 $clause.5
