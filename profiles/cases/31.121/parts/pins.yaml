# The default card with its PINs enabled. These cases need no network.
format: 2
notes:
  - The case needs no network. The card shows the commands; what the ME displays is not observed.

values:
  pin: "2468"
  puk: "13243546"
  key: "01"
  pin2: "3579"
  puk2: "08978675"
  key2: "81"
  universal_pin: "2839"
  universal_puk: "02030405"
  wrong_pin: "9999"

card:
  base: 31.121-default
  pins:
    PIN1: {value: $pin, puk: $puk, enabled: yes}
    PIN2: {value: $pin2, puk: $puk2}
    UPIN: {value: $universal_pin, puk: $universal_puk, enabled: yes}
