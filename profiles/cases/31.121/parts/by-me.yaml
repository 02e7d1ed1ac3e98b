# The ME computes the SUCI.
format: 2
extends: suci
purposes:
  1: The ME reads its SUPI, the routing indicator and the protection schemes from the card.
  2: The ME makes the SUCI with the first of those schemes that it can use.

values:
  supi_file: EF_IMSI

expect:
  - file: $supi_file
    read: yes
    purpose: [1]
    basis: stated
    clause: TS 31.121 $clause.5
  - file: EF_Routing_Indicator
    read: yes
    purpose: [1]
    basis: stated
    clause: TS 31.121 $clause.5
  - file: DF_5GS/EF_SUCI_Calc_Info
    read: yes
    purpose: [1]
    basis: stated
    clause: TS 31.121 $clause.5
