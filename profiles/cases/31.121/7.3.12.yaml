format: 2
id: 31.121/7.3.12
title: The order of the operator's PLMNs, in satellite NG-RAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.3.12"}
extends: [7.3.10, parts/sat-nr]

card:
  files:
    EF_OPLMNwAcT:
      plmn1: $preferred:SAT-NG-RAN
      plmn3: $preferred:E-UTRAN
      plmn4: $other:SAT-NG-RAN
