format: 2
id: 31.121/7.4.7
title: The periodic search for a better PLMN, in NG-RAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.4.7"}
extends: [parts/packet-search, parts/nr]
notes:
  - >-
    The bytes that the text prints for EF_5GS3GPPLOCI have another AMF set and the TAI of 234-008, against its
    own words. The words are followed.

values:
  update: REGISTRATION REQUEST

card:
  files:
    EF_UST: {on: [43]}
    EF_HPLMNwAcT: {size: 5, value: ["$preferred:NG-RAN"]}
    EF_PLMNwAcT:
      plmn3: $preferred:NG-RAN
      plmn10: $visited:E-UTRAN
