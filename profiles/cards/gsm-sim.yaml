# The IMSI, EF_LOCI, the key sequence number, the access class and CHV1 are those of TS 51.010-1 clause 27
# for a 2-digit MNC. Its other default values were not available, so the rest is our choice.
format: 2
description: GSM SIM with GPRS, class A0 only, after TS 51.010-1 clause 27
classes: [gsm]
directories: [DF_TELECOM, DF_GSM]

auth:
  algorithm: xor
  ki: 000102030405060708090A0B0C0D0E0F

pins:
  PIN1: {value: 2468, enabled: no, puk: 13243546}
  PIN2: {value: 3579, puk: 08978675}
  ADM1: {value: 88888888}

files:
  EF_SST: [1, 2, 4, 7, 9, 10, 12, 38]
  EF_ICCID: 8924681000000000017
  EF_IMSI: 246813579
  EF_LOCI: {tmsi: none, lai: 246-81/0001, status: updated}
  EF_Kc: {kc: 0123456789ABCDEF, sequence: 1}
  EF_ACC: [7]
  EF_PL: [en]
  EF_LP: {hex: 01}  # English
  # Only a UICC has these.
  MF/EF_DIR: {absent: yes}
  MF/EF_ARR: {absent: yes}
  MF/EF_UMPC: {absent: yes}
  DF_TELECOM/EF_ARR: {absent: yes}
