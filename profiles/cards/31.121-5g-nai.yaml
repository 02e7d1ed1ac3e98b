format: 2
description: The 5G-NR UICC of TS 31.121 4.10, whose SUPI is a NAI and no IMSI
base: 31.121-5g

files:
  ADF_USIM: {aid: A000000087100BFFFFFFFF8907090000}
  EF_UST: {on: [130]}  # which takes EF_IMSI away, and the length of the MNC in EF_AD
  EF_SUPI_NAI: gci:00-00-5E-00-53-00@5gc.mnc012.mcc345.3gppnetwork.org
