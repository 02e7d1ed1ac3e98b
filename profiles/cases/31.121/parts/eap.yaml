# The network authenticates with EAP-AKA'.
format: 2
values:
  method: eap-aka-prime
  response: RES in its EAP response
