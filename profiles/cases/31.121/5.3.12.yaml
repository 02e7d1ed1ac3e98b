format: 2
id: 31.121/5.3.12
title: The card computes the SUCI with profile A
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "5.3.12"}
extends: parts/by-card

values:
  scheme: A
  key: "30"
  private_key: $private_a
  public_key: $public_a
