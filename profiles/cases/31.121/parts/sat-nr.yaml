# The cells are satellite NG-RAN.
format: 1
extends: nr

values:
  access: sat-ng-ran
