# The same in NG-RAN. After a part that is written for E-UTRAN, it moves that to NG-RAN.
format: 2
extends: eutran

values:
  rat: nr
  access: ng-ran
  tac: "000001"
  node: 00/0102  # of a 5G-GUTI: AMF region 0, then set 4 and pointer 2
  request: REGISTRATION REQUEST
  loci: EF_5GS3GPPLOCI

card:
  base: 31.121-5g
