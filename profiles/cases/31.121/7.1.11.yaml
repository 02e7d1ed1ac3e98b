format: 2
id: 31.121/7.1.11
title: Manual selection takes a PLMN off the forbidden list, in satellite NG-RAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.1.11"}
extends: [parts/manual, parts/sat-nr]
notes:
  - >-
    The bytes that the text prints for EF_5GS3GPPLOCI have the TAI of 234-008, against its own words and the
    cell. The words are followed.
