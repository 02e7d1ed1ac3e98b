format: 2
id: 31.121/7.2.1
title: The user edits the list of PLMNs, for UTRAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.2.1"}
extends: parts/edit

values:
  plmn: 567-02
  technology: UTRAN

card:
  base: 31.121-default

me: {rats: [utran]}

expect:
  - file: EF_PLMNwAcT
    bytes: >-
      421480 8000 ${plmn.hex} 8000 422480 8000 422480 0080
      423400 8000 424400 8000 425400 8000 426400 8000
      427400 8000 428400 8000 429400 8000 420410 8000
    basis: stated
    clause: TS 31.121 $clause.5
