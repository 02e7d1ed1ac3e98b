# After `suci`: the SUCI conceals nothing.
format: 2
values:
  scheme: "null"
  key: "0"

steps:
  - step: b
    text: The ME sends REGISTRATION REQUEST with a SUCI that shows $supi, by the null scheme.
    purpose: [2]
    check: yes
    receive:
      message: REGISTRATION REQUEST
      type: initial
      suci: {supi: $supi, home: $home, routing: $routing, scheme: $scheme, key: $key}
