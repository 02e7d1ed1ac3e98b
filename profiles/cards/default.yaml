format: 2
description: SIM and USIM for 2G to 4G in the test network 001-01, with Milenage
classes: [uicc, gsm]
directories: [DF_TELECOM, DF_GSM, ADF_USIM]

# The keys of the first Milenage test set of TS 35.208. Everybody knows them.
auth:
  algorithm: milenage
  ki: 465B5CE8B199B49FAA5F0A2EE238A6BC
  opc: CD63CB71954A9F4E48A5994E37A02BAF

pins:
  PIN1: {value: 1234, enabled: no, puk: 12345678}
  PIN2: {value: 5678, puk: 87654321}
  ADM1: {value: 88888888}

files:
  EF_SST: [1, 2, 4, 7, 9, 10, 12, 17, 38, 43, 44]
  EF_UST: [10, 12, 19, 20, 21, 27, 33, 34, 38, 42, 85, 86, 90]
  EF_ICCID: 8900101000000000019
  EF_IMSI: 001010123456789
  EF_ACC: [9]
  EF_SPN: usimemu
  EF_PL: [en]
  EF_LI: [en]
  EF_LP: {hex: 01}  # English
  EF_HPPLMN: 60 minutes
  ADF_USIM/EF_ECC: [112, 911]
  DF_GSM/EF_ECC: [112, 911]
  # The SIM's phone book, as a 3G terminal looks for it.
  DF_TELECOM/DF_PHONEBOOK/EF_PBR:
