# The cells and identities of the NAS cases. These values are usimemu's own, not those of TS 36.508:
# they only keep the relations that the cases state. Change any with --set NAME=VALUE.
format: 2
values:
  home: 001-01  # set it together with the IMSI
  imsi: "001010123456789"
  plmn2: 001-02  # visited, in the home country
  plmn3: 002-01  # visited, abroad
  plmn4: 003-01  # visited, in a third country

  tai1: $home/0001
  tai2: $home/0002
  tai3: $home/0003
  tai7: $plmn2/0007
  tai8: $plmn2/0008
  tai9: $plmn3/0009
  tai10: $plmn4/000A
  tai11: $plmn3/000B

  lai1: $home/0001
  lai2: $home/0002
  lai3: $home/0003
  lai7: $plmn2/0007
  lai9: $plmn3/0009
  lai10: $plmn4/000A
  rai1: $lai1/01
  rai9: $lai9/01

  guti1: $home/8001/01/C0000001
  guti2: $home/8001/01/C0000002
  guti3: $home/8001/01/C0000003
  guti7: $plmn2/8007/01/C0000007
  guti9: $plmn3/8009/01/C0000009
  guti10: $plmn4/800A/01/C000000A
  tmsi1: 1A000001
  tmsi2: 1A000002
  tmsi3: 1A000003
  ptmsi1: D1000001
  ptmsi2: D1000002
  signature1: 5A0001
  signature2: 5A0002

  # The keys that an earlier registration left on the card. A new authentication replaces them.
  old_ck: 00112233445566778899AABBCCDDEEFF
  old_ik: FFEEDDCCBBAA99887766554433221100
  old_kasme: 0F1E2D3C4B5A69788796A5B4C3D2E1F00F1E2D3C4B5A69788796A5B4C3D2E1F0

  # Cell 5 (UTRAN) or cell 24 (GERAN), whichever the variant uses.
  legacy_rat: utran
  legacy_rai: $rai1

cells:
  A: {rat: eutran, tai: $tai1}
  B: {rat: eutran, tai: $tai2}
  C: {rat: eutran, tai: $tai3}
  G: {rat: eutran, tai: $tai7}
  H: {rat: eutran, tai: $tai8}
  I: {rat: eutran, tai: $tai9}
  J: {rat: eutran, tai: $tai10}
  K: {rat: eutran, tai: $tai9}
  L: {rat: eutran, tai: $tai11}
  M: {rat: eutran, tai: $tai1}
  5/24: {rat: $legacy_rat, rai: $legacy_rai, nmo: 1}
