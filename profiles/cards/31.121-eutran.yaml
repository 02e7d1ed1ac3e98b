format: 2
description: The E-UTRAN/EPC UICC of TS 31.121 4.4
base: 31.121-default

files:
  EF_UST: {on: [85, 86]}
  EF_EPSLOCI: {guti: 246-081/0001/02/66431122, tai: 246-081/0001, status: not-updated}
  EF_EPSNSC:
    - {ksi: none, uplink_count: 0, downlink_count: 1, algorithms: 01}
  EF_ACSGL:
    - ["246-081:2:2:2", "246-081:3:3:3", "244-081:8:8:8"]
  EF_CSGT: [Group ONE, Group TWO, Group THREE, Group FOUR, Group FIVE, Group SIX, Group SEVEN, Group EIGHT]
  EF_HNBN: [Home ONE, Home TWO, Home THREE, Home FOUR, Home FIVE, Home SIX, Home SEVEN, Home EIGHT]
  EF_PLMNwAcT:
    size: 60
    value:
      - 244-081:E-UTRAN
      - 244-081:GERAN
      - 244-083:E-UTRAN
      - 244-082:GERAN
      - 244-003:E-UTRAN
      - 244-004:UTRAN
      - 244-005:UTRAN
      - 244-081:UTRAN
      - 244-007:UTRAN
      - 244-008:E-UTRAN
      - 244-009:UTRAN
      - 244-010:E-UTRAN
  EF_OPLMNwAcT:
    size: 40
    value:
      - 254-001:E-UTRAN
      - 254-001:GERAN
      - 254-002:E-UTRAN
      - 254-003:E-UTRAN
      - 254-004:UTRAN
      - 254-005:UTRAN
      - 254-006:UTRAN
      - 254-007:UTRAN
