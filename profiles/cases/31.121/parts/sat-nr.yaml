# The cells are satellite NG-RAN.
format: 2
extends: nr

values:
  access: sat-ng-ran
