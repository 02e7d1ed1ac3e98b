# Sizes, links, access rules and services are those of a physical card; identities and keys are ours.
format: 2
description: Twin of the sysmoUSIM-SJS1, with SIM and USIM
model: sysmoUSIM-SJS1
atr: 3B9F96801FC78031A073BE21136743200718000001A5
classes: [uicc, gsm]
directories: [DF_TELECOM, DF_GSM, ADF_USIM]

pins:
  PIN1: {value: 1234, enabled: no, puk: 12345678}
  ADM1: {value: 88888888}
  ADM2: {value: 99999999}
  PIN2: {value: 5678, puk: 87654321}

files:
  DF_GSM/EF_SST: {size: 15, hex: FF3FFFFF3F003F1FF00C00C0F00000}  # service 31 is allocated, but not activated
  ADF_USIM/EF_UST:
    size: 9
    value:
      [2, 3, 4, 5, 8, 9, 10, 12, 14, 15, 17, 19, 20, 21, 27, 28, 29, 30, 31, 32, 33, 34, 35, 38,
       39, 42, 43, 45, 46, 47, 48, 52, 53, 55]

  # The keys, the algorithms and the sequence numbers.
  DF_GSM/EF_Ki:
  DF_GSM/EF_OPc:
  DF_AUTH/EF_AUTH:
  DF_AUTH/EF_MLNGC:
  ADF_USIM/EF_Ki:
  ADF_USIM/EF_OPc:
  ADF_USIM/EF_SQNC:
  ADF_USIM/EF_SQNA:
  ADF_USIM/EF_AC:

  # Where the card departs from the catalogue, or has a file whose service is off.
  MF/EF_DIR: {record_length: 38}
  MF/EF_ARR: {record_length: 110, records: 5, sfi: none}
  MF/EF_UMPC: {absent: yes}
  MF/EF_ICCID: {sfi: none, access: {update: ADM1}, value: 8999970000000000019}

  DF_TELECOM/EF_ADN: {record_length: 34, records: 250}
  DF_TELECOM/EF_FDN: {record_length: 28, records: 20}
  DF_TELECOM/EF_SMS: {records: 30}
  DF_TELECOM/EF_CCP: {absent: yes}
  DF_TELECOM/EF_MSISDN: {records: 6}
  DF_TELECOM/EF_LND: {record_length: 34, records: 20}
  DF_TELECOM/EF_SMSR: {records: 20}
  DF_TELECOM/EF_SDN: {record_length: 34, records: 20}
  DF_TELECOM/EF_EXT1: {records: 10}
  DF_TELECOM/EF_EXT2: {records: 16}
  DF_TELECOM/EF_EXT3: {records: 16}
  DF_TELECOM/EF_BDN: {record_length: 29, records: 3}
  DF_TELECOM/EF_ECCP: {records: 20, sfi: 16}
  DF_TELECOM/DF_PHONEBOOK/EF_PSC:
  DF_TELECOM/DF_PHONEBOOK/EF_CC:
  DF_TELECOM/DF_PHONEBOOK/EF_PUID:
  DF_TELECOM/DF_PHONEBOOK/EF_PBR: {record_length: 69, records: 4}

  DF_GSM/6F06: {structure: linear, record_length: 110, access: {read: ALW}}  # EF_ARR; no dump shows its size
  DF_GSM/EF_LP: {size: 5}
  DF_GSM/EF_IMSI: 999700000000001
  DF_GSM/EF_PLMNsel: {size: 60}
  DF_GSM/EF_HPPLMN: 30 minutes
  DF_GSM/EF_ACM: {records: 20}
  DF_GSM/EF_GID1: {size: 10}
  DF_GSM/EF_GID2: {size: 10}
  DF_GSM/EF_CBMI: {size: 10}
  DF_GSM/EF_CBMID: {size: 10}
  DF_GSM/EF_NIA: {absent: yes}
  DF_GSM/EF_SUME:
  DF_GSM/EF_PLMNwAcT:
  DF_GSM/EF_OPLMNwAcT:
  DF_GSM/EF_HPLMNwAcT:
  DF_GSM/EF_ACC: [1]
  DF_GSM/EF_Phase: 2+
  DF_GSM/EF_VGCS: {size: 80}
  DF_GSM/EF_VGCSS:
  DF_GSM/EF_VBS: {size: 80}
  DF_GSM/EF_VBSS:
  DF_GSM/EF_ECC:
  DF_GSM/EF_PNN: {absent: yes}
  DF_GSM/EF_OPL: {absent: yes}

  ADF_USIM/EF_LI: {link: MF/EF_PL}
  ADF_USIM/EF_ARR: {record_length: 110, records: 12}
  ADF_USIM/EF_ACMmax: {access: {update: PIN1}}
  ADF_USIM/EF_ACM:
  ADF_USIM/EF_GID2:
  ADF_USIM/EF_MSISDN: {access: {update: ADM1}}
  ADF_USIM/EF_PUCT: {access: {update: PIN1}}
  ADF_USIM/EF_CBMID: {size: 2}
  ADF_USIM/EF_EXT5: {records: 10}
  ADF_USIM/EF_CCP2: {records: 5}
  ADF_USIM/EF_EST: {size: 9, hex: "000000000000000000"}
  ADF_USIM/EF_ACL: {absent: yes}
  ADF_USIM/EF_PLMNwAcT: {access: {update: ADM1}}
  ADF_USIM/EF_HPLMNwAcT: {size: 25, link: none}
  ADF_USIM/EF_ICI: {absent: yes}
  ADF_USIM/EF_OCI: {absent: yes}
  ADF_USIM/EF_ICT: {absent: yes}
  ADF_USIM/EF_OCT: {absent: yes}
  ADF_USIM/EF_VGCS: {access: {update: PIN1}}
  ADF_USIM/EF_VGCSS: {access: {update: PIN1}}
  ADF_USIM/EF_VBS: {access: {update: PIN1}}
  ADF_USIM/EF_VBSS: {access: {update: PIN1}}
  ADF_USIM/EF_PNN: {absent: yes}
  ADF_USIM/EF_OPL: {records: 1}
  ADF_USIM/EF_MBDN: {absent: yes}
  ADF_USIM/EF_MMSN: {absent: yes}
  ADF_USIM/EF_EXT8: {absent: yes}
  ADF_USIM/EF_MMSICP: {size: 8}
  ADF_USIM/EF_MMSUP: {absent: yes}
  ADF_USIM/EF_MMSUCP: {absent: yes}
  ADF_USIM/EF_VGCSCA: {size: 2, access: {update: PIN1}}
  ADF_USIM/EF_VBSCA: {size: 2, access: {update: PIN1}}
  ADF_USIM/EF_SPNI: {size: 10}
  ADF_USIM/EF_PWS: {size: 32, access: {read: PIN1, update: PIN1}}
  ADF_USIM/DF_GSM-ACCESS/EF_InvScan:
