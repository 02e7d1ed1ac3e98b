format: 2
id: 31.121/7.2.11
title: The user's list puts satellite NG-RAN before GERAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.2.11"}
extends: [parts/selection, parts/sat-nr]
purposes:
  1: The ME takes the entry of EF_PLMNwAcT for satellite NG-RAN, which stands before that for GERAN.
notes:
  - >-
    The bytes that the text prints for EF_5GS3GPPLOCI have the TAI of 234-008, against its own words and the
    cell. The words are followed.

values:
  preferred: 244-083
  other: 244-082

card:
  files:
    EF_PLMNwAcT:
      plmn3: $preferred:SAT-NG-RAN
      plmn4: $other:GERAN

me: {rats: [nr, geran], mode: cs-ps}
cells:
  B: {rat: geran, lai: $other/0001, attach: no}
