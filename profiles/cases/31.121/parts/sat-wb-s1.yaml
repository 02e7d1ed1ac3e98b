# The cells are satellite E-UTRAN in WB-S1 mode.
format: 2
extends: sat-nb-s1

values:
  access: sat-wb-s1
