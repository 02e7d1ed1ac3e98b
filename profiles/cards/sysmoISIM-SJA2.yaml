# Sizes, links, access rules and services are those of a physical card; identities and keys are ours.
format: 2
description: Twin of the sysmoISIM-SJA2, with SIM, USIM and ISIM; as shipped, service 124 lacks its data
model: sysmoISIM-SJA2
atr: 3B9F96801F878031E073FE211B674A4C753034054BA9
classes: [uicc, gsm]
directories: [DF_TELECOM, DF_GSM, ADF_USIM, ADF_ISIM]

pins:
  PIN1: {value: 1234, enabled: no, puk: 12345678}
  PIN2: {value: 5678, puk: 87654321}
  ADM1: {value: 88888888}
  ADM2: {value: 99999999}

files:
  DF_GSM/EF_SST:
    size: 15
    value:
      [1, 2, 3, 4, 5, 7, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 25, 26, 27, 29, 30, 35, 38, 43,
       44, 45, 48, 51, 52]
  ADF_USIM/EF_UST:
    size: 20
    value:
      [2, 3, 4, 5, 6, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 24, 25, 27, 28, 29, 32,
       33, 34, 35, 38, 39, 40, 42, 43, 44, 45, 46, 51, 60, 71, 73, 85, 86, 87, 89, 90, 93, 94, 122,
       123, 124, 126]
  ADF_ISIM/EF_IST:
    size: 3
    value: [1, 4, 5, 10]

  # No dump lists these two. They are taken to be links to DF_SYSTEM's file.
  ADF_USIM/EF_MILENAGE_CFG: {security: 8C03031A1A}
  ADF_ISIM/EF_MILENAGE_CFG: {security: 8C03031A1A}

  # Where the card departs from the catalogue, or has a file whose service is off.
  MF/EF_DIR: {record_length: 43, records: 8}
  MF/EF_ARR: {record_length: 110, records: 5}
  MF/EF_ICCID: 8999970000000000027

  DF_TELECOM/EF_ADN: {record_length: 34, records: 250}
  DF_TELECOM/EF_FDN: {record_length: 28, records: 20}
  DF_TELECOM/EF_SMS: {records: 30}
  DF_TELECOM/EF_MSISDN: {records: 6}
  DF_TELECOM/EF_LND: {record_length: 34, records: 20}
  DF_TELECOM/EF_SMSR: {records: 20}
  DF_TELECOM/EF_SDN: {record_length: 34, records: 20}
  DF_TELECOM/EF_EXT1: {records: 10}
  DF_TELECOM/EF_EXT2: {records: 16}
  DF_TELECOM/EF_EXT3: {records: 16}
  DF_TELECOM/EF_BDN: {record_length: 29, records: 10}
  DF_TELECOM/EF_ECCP: {records: 20, sfi: 16}
  DF_TELECOM/EF_CMI: {records: 10}
  DF_TELECOM/DF_PHONEBOOK/EF_PSC:
  DF_TELECOM/DF_PHONEBOOK/EF_CC:
  DF_TELECOM/DF_PHONEBOOK/EF_PUID:
  DF_TELECOM/DF_PHONEBOOK/EF_PBR: {record_length: 69}
  DF_TELECOM/DF_MCS/EF_MST: {size: 4}
  DF_TELECOM/DF_MCS/EF_MCS_CONFIG: {structure: transparent}
  DF_TELECOM/DF_V2X/EF_VST: {size: 3}
  DF_TELECOM/DF_V2X/EF_V2X_CONFIG: {structure: transparent, size: 100}

  DF_GSM/6F06: {structure: linear, record_length: 110, access: {read: ALW}}  # EF_ARR; no dump shows its size
  DF_GSM/EF_LP: {size: 5}
  DF_GSM/EF_IMSI: 999700000000002
  DF_GSM/EF_DCK:
  DF_GSM/EF_PLMNsel: {size: 60}
  DF_GSM/EF_HPPLMN: 30 minutes
  DF_GSM/EF_CNL:
  DF_GSM/EF_ACM: {records: 20}
  DF_GSM/EF_GID1: {size: 10}
  DF_GSM/EF_GID2: {size: 10}
  DF_GSM/EF_NIA: {records: 5}
  DF_GSM/EF_SUME:
  DF_GSM/EF_InvScan:
  DF_GSM/EF_ACC: [2]
  DF_GSM/EF_LOCI: {access: {deactivate: NEV, activate: NEV}}
  DF_GSM/EF_Phase: 2+
  DF_GSM/EF_VGCS:
  DF_GSM/EF_VGCSS:
  DF_GSM/EF_VBS:
  DF_GSM/EF_VBSS:
  DF_GSM/EF_eMLPP:
  DF_GSM/EF_AAeM:
  DF_GSM/EF_ECC:
  DF_GSM/EF_PNN: {records: 10}
  DF_GSM/EF_OPL: {records: 1}
  DF_GSM/EF_MBDN: {record_length: 24, records: 10}
  DF_GSM/EF_EXT6: {records: 10}
  DF_GSM/EF_MBI: {records: 10}
  DF_GSM/EF_MWIS: {records: 4}
  DF_GSM/EF_CFIS: {records: 4}
  DF_GSM/EF_EXT7: {records: 4}
  DF_GSM/EF_SPDI:
  DF_GSM/EF_MMSN: {records: 4}
  DF_GSM/EF_EXT8: {records: 4}
  DF_GSM/EF_MMSICP:
  DF_GSM/EF_MMSUP: {records: 4}
  DF_GSM/EF_MMSUCP: {size: 256}

  # Here the rules stand in the headers, in the compact format; 1A is ADM1.
  DF_SYSTEM/EF_CHV1: {security: 8C02021A}
  DF_SYSTEM/EF_ADM1:
  DF_SYSTEM/EF_ADM2:
  DF_SYSTEM/EF_SIM_AUTH_KEY: {security: 8C03031A1A}
  DF_SYSTEM/EF_MILENAGE_CFG: {security: 8C03031A1A}
  DF_SYSTEM/EF_0348_KEY: {security: 8C03031A1A}
  DF_SYSTEM/EF_0348_COUNT: {security: 8C03031A1A}
  DF_SYSTEM/EF_GP_COUNT: {security: 8C03031A1A}
  DF_SYSTEM/EF_GP_DIV_DATA: {security: 8C03031A1A}
  DF_SYSTEM/EF_CHV2: {security: 8C02021A}

  ADF_USIM/EF_LI:
  ADF_USIM/EF_ARR: {record_length: 110, records: 12}
  ADF_USIM/EF_DCK:
  ADF_USIM/EF_CNL: {access: {read: ALW}}
  ADF_USIM/EF_ACMmax: {access: {update: PIN1}}
  ADF_USIM/EF_MSISDN: {access: {update: ADM1}}
  ADF_USIM/EF_PUCT: {access: {update: PIN1}}
  ADF_USIM/EF_SMSR: {records: 20}
  ADF_USIM/EF_BDN: {record_length: 29, records: 10, access: {update: PIN1}}
  ADF_USIM/EF_EXT5: {records: 10}
  ADF_USIM/EF_CCP2: {records: 5}
  ADF_USIM/EF_EST: {size: 9, hex: "000000000000000000"}
  ADF_USIM/EF_ACL: {size: 256}
  ADF_USIM/EF_CMI: {records: 10}
  ADF_USIM/EF_ICI: {record_length: 30, records: 1}
  ADF_USIM/EF_OCI: {record_length: 30, records: 1}
  ADF_USIM/EF_ICT: {access: {update: PIN1}}
  ADF_USIM/EF_OCT: {access: {update: PIN1}}
  ADF_USIM/EF_AD: {link: none}
  ADF_USIM/EF_VGCS:
  ADF_USIM/EF_VGCSS:
  ADF_USIM/EF_VBS:
  ADF_USIM/EF_VBSS:
  ADF_USIM/EF_AAeM: {access: {read: ALW}}
  ADF_USIM/EF_PNN: {records: 10}
  ADF_USIM/EF_OPL: {records: 1}
  ADF_USIM/EF_MBDN: {record_length: 24, records: 10}
  ADF_USIM/EF_EXT6: {records: 10}
  ADF_USIM/EF_MBI: {records: 10}
  ADF_USIM/EF_MWIS: {records: 4}
  ADF_USIM/EF_CFIS: {records: 4}
  ADF_USIM/EF_EXT7: {records: 4}
  ADF_USIM/EF_MMSN: {records: 4}
  ADF_USIM/EF_EXT8: {records: 4}
  ADF_USIM/EF_MMSICP:
  ADF_USIM/EF_MMSUP: {records: 4}
  ADF_USIM/EF_MMSUCP: {size: 256}
  ADF_USIM/EF_NIA: {records: 4}
  ADF_USIM/EF_VGCSCA:
  ADF_USIM/EF_VBSCA:
  ADF_USIM/EF_GBABP:
  ADF_USIM/EF_MSK: {records: 10}
  ADF_USIM/EF_MUK: {records: 1}
  ADF_USIM/EF_GBANL:
  ADF_USIM/EF_NAFKCA:
  ADF_USIM/EF_SPNI:
  ADF_USIM/EF_PNNI: {records: 3, access: {read: PIN1}}
  ADF_USIM/EF_NCP-IP: {records: 3}
  ADF_USIM/EF_UFC: {size: 64}
  ADF_USIM/EF_NASCONFIG: {size: 128}
  ADF_USIM/EF_PWS: {size: 3, hex: "000000"}
  ADF_USIM/EF_FDNURI: {records: 10}
  ADF_USIM/EF_BDNURI: {records: 10}
  ADF_USIM/EF_SDNURI: {records: 10}
  ADF_USIM/EF_IPS:
  ADF_USIM/EF_ePDGId:
  ADF_USIM/EF_ePDGSelection:
  ADF_USIM/EF_ePDGIdEm:
  ADF_USIM/EF_ePDGSelectionEm:
  ADF_USIM/EF_FromPreferred:
  ADF_USIM/EF_USIM_AUTH_KEY: {security: 8C03031A1A}
  ADF_USIM/EF_USIM_AUTH_KEY_2G: {security: 8C03031A1A}
  ADF_USIM/EF_USIM_SQN: {security: 8C03031A1A}
  ADF_USIM/EF_GBA_SK:
  ADF_USIM/EF_GBA_REC_LIST:
  ADF_USIM/EF_GBA_INT_KEY:
  ADF_USIM/DF_WLAN/EF_Pseudo:
  ADF_USIM/DF_WLAN/EF_UPLMNWLAN: {size: 60, active: no}
  ADF_USIM/DF_WLAN/EF_OPLMNWLAN: {size: 60}
  ADF_USIM/DF_WLAN/EF_UWSIDL: {records: 10}
  ADF_USIM/DF_WLAN/EF_OWSIDL: {records: 10}
  ADF_USIM/DF_HNB/EF_ACSGL: {record_length: 50, records: 1}
  ADF_USIM/DF_HNB/EF_CSGT: {records: 1}
  ADF_USIM/DF_HNB/EF_HNBN: {records: 1}
  ADF_USIM/DF_HNB/EF_OCSGL: {record_length: 50, records: 1}
  ADF_USIM/DF_HNB/EF_OCSGT: {records: 1}
  ADF_USIM/DF_HNB/EF_OHNBN: {records: 1}
  ADF_USIM/DF_ProSe:
  ADF_USIM/DF_5GS/EF_5GS3GPPNSC: {record_length: 64}
  ADF_USIM/DF_5GS/EF_5GSN3GPPNSC: {record_length: 64}
  ADF_USIM/DF_5GS/EF_5GAUTHKEYS: {size: 68}
  # The fault that the card ships with: service 124 is on, but this file and the routing indicator are blank.
  ADF_USIM/DF_5GS/EF_SUCI_Calc_Info: {size: 100, hex: FF}
  ADF_USIM/DF_5GS/EF_OPL5G: {records: 10, access: {read: PIN1}}
  ADF_USIM/DF_5GS/EF_SUPI_NAI: {size: 100}
  ADF_USIM/DF_5GS/EF_Routing_Indicator: {hex: FFFFFFFF}

  # The ARA-M applet, and the file in which a virtual one keeps its rules.
  A00000015141434C00: {applet: yes, pysim_name: ADF.ARA-M}
  A00000015141434C00/4F00: {structure: ber-tlv, size: 4096, security: AB0580017F9700}

  ADF_ISIM: {fid: FF01}
  ADF_ISIM/EF_DOMAIN: {size: 50}
  ADF_ISIM/EF_IMPU: {records: 8}
  ADF_ISIM/EF_ARR: {record_length: 50, records: 4}
  ADF_ISIM/EF_P-CSCF: {records: 8}
  ADF_ISIM/EF_GBABP:
  ADF_ISIM/EF_GBANL: {records: 8}
  ADF_ISIM/EF_NAFKCA: {record_length: 128, records: 8}
  ADF_ISIM/EF_UICCIARI: {records: 8}
  ADF_ISIM/EF_FromPreferred:
  ADF_ISIM/EF_IMSConfigData: {structure: transparent, size: 255}
  ADF_ISIM/EF_XCAPConfigData: {structure: transparent, size: 255}
  ADF_ISIM/EF_ISIM_AUTH_KEY: {security: 8C03031A1A}
  ADF_ISIM/EF_ISIM_AUTH_KEY_2G: {security: 8C03031A1A}
  ADF_ISIM/EF_ISIM_SQN: {security: 8C03031A1A}
