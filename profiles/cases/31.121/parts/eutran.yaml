# The card, the ME and the words of a case in E-UTRAN.
format: 2
values:
  rat: eutran
  access: wb-s1
  tac: "0001"
  node: 0001/02  # of a GUTI: the MME's group and code
  request: ATTACH REQUEST
  loci: EF_EPSLOCI

card:
  base: 31.121-eutran

me: {rats: [$rat], mode: ps}
