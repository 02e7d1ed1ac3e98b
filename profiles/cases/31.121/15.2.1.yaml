format: 2
id: 31.121/15.2.1
title: 5G AKA, with the keys stored on the card
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "15.2.1"}
extends: parts/keys

expect:
  - file: EF_5GS3GPPNSC
    fields: {ksi: 0, state: valid}
    purpose: [3]
    basis: stated
    clause: TS 31.121 $clause.5
  - file: EF_5GAUTHKEYS
    fields: {k_ausf: {not: none}, k_seaf: {not: none}}
    purpose: [4]
    basis: stated
    clause: TS 31.121 $clause.5
