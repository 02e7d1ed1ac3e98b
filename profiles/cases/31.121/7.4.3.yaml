format: 2
id: 31.121/7.4.3
title: The periodic search for a better PLMN, in E-UTRAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.4.3"}
extends: [parts/packet-search, parts/nb-iot]
notes:
  - The text sets no time limit for step f. The ME is given the search period, and a tenth more.
  - >-
    For an ME that has only NB-IoT or Category M1, the same byte of EF_HPPLMN means 2 hours. For the latter,
    set `limit` as in the variant nb-iot.
  - The text switches service 43 on but gives no EF_HPLMNwAcT, so that file is empty.

variants:
  nb-iot:
    summary: In NB-S1 mode
    values: {access: nb-s1, limit: "7920"}

card:
  files:
    EF_UST: {on: [43]}
    EF_PLMNwAcT:
      plmn3: $preferred:E-UTRAN
      plmn10: $visited:E-UTRAN
