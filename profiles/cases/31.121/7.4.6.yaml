format: 2
id: 31.121/7.4.6
title: A multiplier lengthens the search period, in satellite NG-RAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.4.6"}
extends: [parts/packet-search, parts/sat-nr]
purposes:
  2: The ME multiplies that period by the value in EF_MCHPPLMN.
notes:
  - The card of clause 4.15 has further files, whose services are off. They are left out.

values:
  update: REGISTRATION REQUEST
  earliest: "361"  # more than 6 minutes
  limit: "792"  # 12 minutes and a tenth

card:
  files:
    EF_UST: {on: [43, 144]}
    EF_MCHPPLMN: {hex: "02"}
    EF_HPLMNwAcT: {size: 5, value: ["$preferred:SAT-NG-RAN"]}
    EF_PLMNwAcT:
      plmn3: $preferred:SAT-NG-RAN
      plmn10: $visited:E-UTRAN

steps:
  - step: f
    text: After at least $earliest seconds, and within $limit, the ME connects on cell B and sends $update.
    purpose: [1, 2]
    check: yes
    receive: {message: $update, cell: B, not_before: $earliest, within: $limit}

expect:
  - file: EF_MCHPPLMN
    read: yes
    basis: derived
    clause: TS 31.121 $clause.3
