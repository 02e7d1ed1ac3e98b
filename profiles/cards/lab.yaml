format: 2
description: SIM, USIM and ISIM for 2G to 5G and IMS; the card computes the SUCI
base: default
directories: [ADF_ISIM]

files:
  EF_ICCID: 8900101000000000035
  EF_UST: {on: [17, 43, 45, 46, 51, 71, 122, 123, 124, 125]}
  EF_IST: [1]

  # Optional files that most MEs read. EF_EHPLMN stays empty, so that the IMSI alone names the home network.
  EF_HPLMNwAcT: [001-01]
  EF_PNN: [{name: usimemu}]
  EF_OPL: [{plmn: 001-01}]
  EF_SPDI: [001-01]

  DF_SAIP/EF_SUCI_Calc_Info:
    schemes: ["A:1", "B:2", "null"]
    keys:  # the example keys of TS 33.501 annex C.4, whose private halves are public
      - 30:5A8D38864820197C3394B92613B20B91633CBD897119273BF8E4A6F4EEC0A650
      - 27:0272DA71976234CE833A6907425867B82E074D44EF907DFB4B3E21C1C2256EBCD1

  # As TS 23.003 13 derives them from the IMSI.
  EF_IMPI: 001010123456789@ims.mnc001.mcc001.3gppnetwork.org
  EF_DOMAIN: ims.mnc001.mcc001.3gppnetwork.org
  EF_IMPU:
    - sip:001010123456789@ims.mnc001.mcc001.3gppnetwork.org
  EF_P-CSCF:
    - pcscf.ims.mnc001.mcc001.3gppnetwork.org
