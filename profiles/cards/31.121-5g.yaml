format: 2
description: The 5G-NR UICC of TS 31.121 4.9; the ME computes the SUCI
base: 31.121-default

files:
  EF_UST: {on: [85, 86, 122, 123, 124]}
  EF_IMSI: 246081357935793
  EF_5GS3GPPLOCI: {guti: none, tai: 246-081/000000, status: not-updated}
  EF_Routing_Indicator: 17
  EF_5GS3GPPNSC: &no-key
    - {ksi: none, uplink_count: 0, downlink_count: 1, algorithms: 01, eps_algorithms: 01}
  EF_5GSN3GPPNSC: *no-key
  DF_5GS/EF_SUCI_Calc_Info:
    size: 117
    value:
      schemes: ["B:1", "A:2", "null"]
      keys:  # the example keys of TS 33.501 annex C.4
        - 27:0472DA71976234CE833A6907425867B82E074D44EF907DFB4B3E21C1C2256EBCD15A7DED52FCBB097A4ED250E036C7B9C8C7004C4EEDC4F068CD7BF8D3F900E3B4
        - 30:5A8D38864820197C3394B92613B20B91633CBD897119273BF8E4A6F4EEC0A650
  EF_PLMNwAcT:
    size: 60
    value:
      - 244-081:E-UTRAN
      - 244-081:GERAN
      - 244-083:SAT-NG-RAN
      - 244-082:GERAN
      - 244-003:SAT-NG-RAN
      - 244-004:UTRAN
      - 244-005:NG-RAN
      - 244-081:UTRAN
      - 244-007:UTRAN
      - 244-008:E-UTRAN
      - 244-009:UTRAN
      - 244-010:E-UTRAN
  EF_OPLMNwAcT:
    size: 40
    value:
      - 254-001:SAT-NG-RAN
      - 254-001:NG-RAN
      - 254-001:E-UTRAN
      - 254-002:SAT-NG-RAN
      - 254-002:NG-RAN
      - 254-001:UTRAN
      - 254-003:SAT-NG-RAN
      - 254-002:UTRAN
