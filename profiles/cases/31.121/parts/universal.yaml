# After a case of the PIN: the universal PIN replaces the PIN, and the case is about that one.
format: 2
values:
  pin: $universal_pin
  puk: $universal_puk
  key: "11"

card:
  pins:
    PIN1: {value: "2468", enabled: no, replaced: yes}
