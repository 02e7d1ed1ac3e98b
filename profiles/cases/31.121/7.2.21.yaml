format: 2
id: 31.121/7.2.21
title: The user edits the list of PLMNs, for satellite WB-S1
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.2.21"}
extends: [parts/eutran, parts/edit]

values:
  plmn: 567-04
  technology: SAT-WB-S1

card:
  files:
    EF_PLMNwAcT:
      plmn3: 244-083:SAT-WB-S1
      plmn5: 244-003:SAT-WB-S1

expect:
  - file: EF_PLMNwAcT
    bytes: >-
      421480 4000 ${plmn.hex} 0200 423480 0200 422480 0080
      423400 0200 424400 8000 425400 8000 421480 8000
      427400 8000 428400 4000 429400 8000 420410 4000
    basis: stated
    clause: TS 31.121 $clause.5
