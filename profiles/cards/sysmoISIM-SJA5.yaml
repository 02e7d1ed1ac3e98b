# Sizes, links, access rules and services are those of a physical card; identities and keys are ours.
format: 2
description: Twin of the sysmoISIM-SJA5 (S17), with SIM, USIM and ISIM
base: sysmoISIM-SJA2
model: sysmoISIM-SJA5
atr: 3B9F96801F878031E073FE211B674A357530350265F8

files:
  ADF_USIM/EF_UST:
    size: 20
    value:
      [2, 3, 4, 5, 6, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 24, 25, 27, 28, 29, 32,
       33, 34, 35, 38, 39, 40, 42, 43, 44, 45, 46, 51, 60, 81, 82, 83, 84, 85, 86, 87, 88, 89, 90,
       93, 94, 122, 123]
  ADF_ISIM/EF_IST:
    size: 3
    value: [1, 4, 5, 10, 20]

  # Where the card departs from the SJA2.
  MF/EF_ICCID: 8999970000000000050

  DF_TELECOM/DF_MCS/EF_MCS_CONFIG: {structure: ber-tlv, size: 300}
  DF_TELECOM/DF_V2X/EF_V2X_CONFIG: {structure: ber-tlv, size: 300}

  DF_GSM/EF_IMSI: 999700000000005
  DF_GSM/EF_ACC: [5]
  DF_GSM/EF_VGCS: {size: 200}
  DF_GSM/EF_VBS: {size: 200}

  DF_SYSTEM/EF_SIM_AUTH_KEY: {security: 8C051B1A1A1A1A}
  DF_SYSTEM/EF_MILENAGE_CFG: {security: 8C051B1A1A1A1A}
  DF_SYSTEM/EF_0348_KEY: {security: 8C051B1A1A1A1A}
  DF_SYSTEM/EF_0348_COUNT: {security: 8C051B1A1A1A1A}
  DF_SYSTEM/EF_GP_COUNT: {security: 8C051B1A1A1A1A}

  ADF_USIM/EF_eAKA:
  ADF_USIM/EF_AD: {size: 5, hex: 01000802FF}
  ADF_USIM/EF_EHPLMN: {active: no}
  ADF_USIM/EF_EHPLMNPI: {active: no}
  ADF_USIM/EF_USIM_AUTH_KEY: {size: 67, security: 8C065B1A1A1A1A1A}
  ADF_USIM/EF_USIM_AUTH_KEY_2G: {security: 8C051B1A1A1A1A}
  ADF_USIM/EF_USIM_SQN: {security: 8C065B1A1A1A1A1A}
  ADF_USIM/DF_WLAN/EF_WRI:
  ADF_USIM/DF_WLAN/EF_HWSIDL: {records: 10}
  ADF_USIM/DF_ProSe/EF_PROSE_MON: {records: 3}
  ADF_USIM/DF_ProSe/EF_PROSE_ANN: {records: 3}
  ADF_USIM/DF_ProSe/EF_PROSEFUNC:
  ADF_USIM/DF_ProSe/EF_PROSE_RADIO_COM: {size: 1}
  ADF_USIM/DF_ProSe/EF_PROSE_RADIO_MON:
  ADF_USIM/DF_ProSe/EF_PROSE_RADIO_ANN:
  ADF_USIM/DF_ProSe/EF_PROSE_POLICY: {records: 3}
  ADF_USIM/DF_ProSe/EF_PROSE_PLMN: {records: 3}
  ADF_USIM/DF_ProSe/EF_PROSE_GC:
  ADF_USIM/DF_ProSe/EF_PST: {size: 3}
  ADF_USIM/DF_ProSe/EF_PROSE_UIRC:
  ADF_USIM/DF_ProSe/EF_PROSE_GM_DISCOVERY: {records: 3}
  ADF_USIM/DF_ProSe/EF_PROSE_RELAY: {records: 3}
  ADF_USIM/DF_ProSe/EF_PROSE_RELAY_DISCOVERY: {access: {update: PIN1, deactivate: NEV, activate: NEV}}
  ADF_USIM/DF_5GS/EF_5GAUTHKEYS: {size: 110}
  ADF_USIM/DF_5GS/EF_UAC_AIC:
  ADF_USIM/DF_5GS/EF_SUCI_Calc_Info: {size: 200, hex: A000}
  ADF_USIM/DF_5GS/EF_SUPI_NAI: {size: 200}
  ADF_USIM/DF_5GS/EF_Routing_Indicator: {hex: F0FFFFFF}
  ADF_USIM/DF_5GS/EF_URSP: {structure: transparent, size: 200}
  ADF_USIM/DF_5GS/EF_TN3GPPSNN: {size: 200}
  ADF_USIM/DF_5GS/EF_CAG: {size: 100, active: no}
  ADF_USIM/DF_5GS/EF_SOR-CMCI: {size: 100, active: no}
  ADF_USIM/DF_5GS/EF_DRI: {active: no}
  ADF_USIM/DF_5GS/EF_5GSEDRX: {active: no}
  ADF_USIM/DF_5GS/EF_5GNSWO_CONF: {active: no}
  ADF_USIM/DF_5GS/EF_MCHPPLMN: {active: no}
  ADF_USIM/DF_5GS/EF_KAUSF_DERIVATION: {active: no}
  ADF_USIM/DF_SAIP/EF_SUCI_Calc_Info:
  ADF_USIM/DF_SNPN/EF_PWS_SNPN: {active: no}
  ADF_USIM/DF_SNPN/EF_NID: {records: 10, active: no}
  ADF_USIM/DF_5G_ProSe/EF_5G_PROSE_ST: {size: 4, sfi: none, active: no}
  ADF_USIM/DF_5G_ProSe/EF_5G_PROSE_DD: {active: no}
  ADF_USIM/DF_5G_ProSe/EF_5G_PROSE_DC: {access: {read: ALW, update: ALW, deactivate: NEV, activate: NEV}, active: no}
  ADF_USIM/DF_5G_ProSe/EF_5G_PROSE_U2NRU: {active: no}
  ADF_USIM/DF_5G_ProSe/EF_5G_PROSE_RU: {active: no}
  ADF_USIM/DF_5G_ProSe/EF_5G_PROSE_UIR: {active: no}

  ADF_ISIM: {fid: FF02}
  ADF_ISIM/EF_IMSConfigData: {structure: ber-tlv, size: 300}
  ADF_ISIM/EF_WebRTCURI: {records: 10}
  ADF_ISIM/EF_XCAPConfigData: {structure: ber-tlv, size: 300}
  ADF_ISIM/EF_MuDMiDConfigData:
  ADF_ISIM/EF_ISIM_AUTH_KEY: {size: 67, security: 8C065B1A1A1A1A1A}
  ADF_ISIM/EF_ISIM_AUTH_KEY_2G: {security: 8C051B1A1A1A1A}
  ADF_ISIM/EF_ISIM_SQN: {security: 8C065B1A1A1A1A1A}
