# The standard sets no key, algorithm, ICCID or ADM key; those are our choice. PIN1 is disabled.
format: 2
description: The default UICC of TS 31.121 4.1
classes: [uicc]
directories: [DF_TELECOM, ADF_USIM]

auth:
  algorithm: xor
  ki: 000102030405060708090A0B0C0D0E0F

pins:
  PIN1: {value: 2468, enabled: no, puk: 13243546}
  PIN2: {value: 3579, puk: 08978675}
  UPIN: {value: 2839, enabled: no, puk: 02030405}
  ADM1: {value: 88888888}

files:
  # The standard leaves 38 and 42 open. GSM access needs the one, and EF_OPLMNwAcT the other.
  EF_UST: [1, 2, 6, 20, 27, 33, 34, 38, 42]
  EF_ICCID: 8924681000000000017
  EF_IMSI: 2460813579
  EF_AD: {mode: normal, mnc_length: 3}
  EF_LOCI: {tmsi: none, lai: 246-081/0001, status: updated}
  EF_PSLOCI: {p_tmsi: none, signature: none, rai: 246-081/0001/05, status: updated}
  EF_ACC: [7]
  EF_FPLMN: [234-001, 234-002, 234-003, 234-004, 234-005, 234-006]
  ADF_USIM/DF_PHONEBOOK/EF_ADN:
    record_length: 46
    records: 10
    value:
      - {name: ABCDEFGHIJKLMNOPQRSTUVWXYZABCDEF, number: 123}
  EF_PLMNwAcT:
    size: 60
    value:
      - 244-081:UTRAN
      - 244-081:GERAN
      - 244-082:UTRAN
      - 244-082:GERAN
      - 244-003:UTRAN
      - 244-004:UTRAN
      - 244-005:UTRAN
      - 244-006:UTRAN
      - 244-007:UTRAN
      - 244-008:UTRAN
      - 244-009:UTRAN
      - 244-010:UTRAN
  EF_OPLMNwAcT:
    size: 40
    value:
      - 254-001:UTRAN
      - 254-001:GERAN
      - 254-002:UTRAN
      - 254-003:UTRAN
      - 254-004:UTRAN
      - 254-005:UTRAN
      - 254-006:UTRAN
      - 254-007:UTRAN
