format: 2
id: 31.121/7.2.10
title: The user edits the list of PLMNs, for satellite NG-RAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.2.10"}
extends: [parts/nr, parts/edit]

values:
  plmn: 567-004
  technology: SAT-NG-RAN

expect:
  - file: EF_PLMNwAcT
    bytes: >-
      421480 4000 ${plmn.hex} 0400 423480 0400 422480 0080
      423400 0400 424400 8000 425400 0800 421480 8000
      427400 8000 428400 4000 429400 8000 420410 4000
    basis: stated
    clause: TS 31.121 $clause.5
