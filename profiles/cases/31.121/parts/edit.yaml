# The user makes `plmn` with `technology` the second entry of EF_PLMNwAcT.
format: 2
purposes:
  1: The ME replaces the entry of EF_PLMNwAcT that the user edits, and no other.
notes:
  - The case needs no network.

steps:
  - step: a
    text: >-
      Switch the ME on. In its list of preferred networks, change the second to $plmn with $technology alone.
    power: on
    prefer: {place: 2, entry: "$plmn:$technology"}
  - step: b
    text: Switch the ME off.
    power: off
