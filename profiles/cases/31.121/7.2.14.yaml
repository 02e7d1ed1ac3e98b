format: 2
id: 31.121/7.2.14
title: The user's list puts satellite NG-RAN before terrestrial NG-RAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.2.14"}
extends: [parts/selection, parts/sat-nr]
purposes:
  1: >-
    The ME takes the entry of EF_PLMNwAcT for satellite NG-RAN, which stands before that for terrestrial
    NG-RAN.
notes:
  - >-
    The bytes that the text prints for EF_5GS3GPPLOCI have the TAI of 234-008, against its own words and the
    cell. The words are followed.

values:
  preferred: 244-083
  other: 244-005

card:
  files:
    EF_PLMNwAcT:
      plmn3: $preferred:SAT-NG-RAN
      plmn7: $other:NG-RAN

cells:
  B: {rat: nr, tai: $other/$tac}
