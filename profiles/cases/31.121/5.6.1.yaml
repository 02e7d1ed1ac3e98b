format: 2
id: 31.121/5.6.1
title: The ME computes the SUCI of a NAI with the null scheme
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "5.6.1"}
extends: [5.3.1, parts/nai]

values:
  supi_type: gci
  user: 00-00-5E-00-53-00
  home: 5gc.mnc012.mcc345.3gppnetwork.org
