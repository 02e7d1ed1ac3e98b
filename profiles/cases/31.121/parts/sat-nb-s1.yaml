# The cells are satellite E-UTRAN in NB-S1 mode.
format: 2
notes:
  - >-
    The ME needs its position for a satellite cell (TS 36.508 4.13). The reference ME models neither that nor
    the radio.

values:
  access: sat-nb-s1
