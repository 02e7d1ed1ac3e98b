format: 2
id: 31.121/5.1.7
title: Paging with a short IMSI and a 2-digit MNC in E-UTRAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "5.1.7"}
extends: parts/paged-imsi
notes:
  - This card has no EPS files, so it shows only what the ME read. The rest of the case is on the air.

values:
  imsi: "246813579"
  tai: 246-81/0001
  guti: 246-81/0001/02/66345678

card:
  base: 31.121-default
  files:
    EF_AD: {mnc_length: 2}
