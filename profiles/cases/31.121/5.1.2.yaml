format: 2
id: 31.121/5.1.2
title: Paging with a short IMSI and a 2-digit MNC, in GERAN or UTRAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "5.1.2"}
extends: 5.1.1
purposes:
  1: The ME takes an IMSI with a 2-digit MNC from the card, and answers paging for it.

values:
  imsi: "246813579"
  plmn: 246-81

card:
  files:
    EF_AD: {mnc_length: 2}
    EF_LOCI: {plmn: $plmn}
