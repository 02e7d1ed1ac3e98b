# The card computes the SUCI, from settings that the ME cannot read.
format: 2
extends: suci
purposes:
  1: The ME asks the card for the SUCI with GET IDENTITY.
  2: The ME registers with the SUCI that the card gave it.

card:
  files:
    EF_UST: {on: [125]}
    DF_SAIP/EF_SUCI_Calc_Info: {schemes: ["$scheme:1"], keys: ["$key:$public_key"]}

values:
  public_key: $public_b

expect:
  - commands:
      - {command: GET IDENTITY, p2: "01", status: ok}
    purpose: [1]
    basis: stated
    clause: TS 31.121 $clause.5
