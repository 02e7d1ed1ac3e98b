# After a case of the PINs: the card has other key references, and other codes.
format: 2
notes:
  - The ME must take the key references 07 and 87 from the FCP of the USIM.

values:
  pin: "8642"
  puk: "64534231"
  key: "07"
  pin2: "9753"
  puk2: "57687980"
  key2: "87"

card:
  pins:
    PIN1: none
    PIN2: none
    KEY07: {value: $pin, puk: $puk}
    KEY87: {value: $pin2, puk: $puk2}
