# `search`, where cell B is one of E-UTRAN or NG-RAN.
format: 2
extends: [eutran, search]

values:
  visited: 244-008
  preferred: 244-083
  first_guti: $visited/$node/66436587
  tai: $preferred/$tac
  guti: $preferred/$node/66436587
  update: TRACKING AREA UPDATE REQUEST

cells:
  A: {rat: $rat, tai: $visited/$tac, access: $access}
  B: {rat: $rat, tai: $tai, access: $access}

expect:
  - file: $loci
    bytes: ${guti.hex} ${tai.hex} 00
    basis: stated
    clause: TS 31.121 $clause.5
