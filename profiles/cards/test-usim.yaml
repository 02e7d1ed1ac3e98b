# The key and the IMSI are those that system simulators commonly use with the algorithm of TS 34.108 8.1.2.
# The file contents of TS 34.108 8.3 were not available, so the rest is our choice.
format: 2
description: Test USIM with the XOR algorithm, for UTRAN and E-UTRAN cases
classes: [uicc]
directories: [DF_TELECOM, ADF_USIM]

auth:
  algorithm: xor
  ki: 000102030405060708090A0B0C0D0E0F

pins:
  PIN1: {value: 1234, enabled: no, puk: 12345678}
  PIN2: {value: 5678, puk: 87654321}
  ADM1: {value: 88888888}

files:
  EF_UST: [10, 12, 20, 27, 33, 34, 38, 42, 85, 86, 90]
  EF_ICCID: 8900101000000000027
  EF_IMSI: 001010123456789
  EF_AD: {mode: type-approval, mnc_length: 2}
  EF_ACC: [9]
  EF_PL: [en]
  EF_LI: [en]
