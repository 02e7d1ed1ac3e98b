# For a case that the standard runs in either kind of E-UTRAN.
format: 2
variants:
  default:
    summary: In WB-S1 mode, as for LTE and LTE-M
  nb-iot:
    summary: In NB-S1 mode
    values: {access: nb-s1}
