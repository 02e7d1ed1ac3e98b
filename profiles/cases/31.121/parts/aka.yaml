# The network authenticates with 5G AKA.
format: 2
extends: nr-cell

values:
  method: 5g-aka
  response: RES*
