format: 2
id: 31.121/7.1.7
title: A plain reject forbids a PLMN only at the last attempt, in UTRAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.1.7"}
extends: [7.1.2, parts/plain-reject]
drop: [variants]

variants:
  cs-ps:
    summary: The ME registers for CS and PS, and does not count attempts for each PLMN
  cs:
    summary: The same for CS alone
    values: {mode: cs, request: LOCATION UPDATING REQUEST}
  ps:
    summary: The same for PS alone
    values: {mode: ps}
  cs-ps-counters:
    summary: The ME registers for CS and PS, and counts attempts
    values: {attempts: "3", retries: "2"}
  cs-counters:
    summary: The same for CS alone
    values: {mode: cs, request: LOCATION UPDATING REQUEST, attempts: "3", retries: "2"}
  ps-counters:
    summary: The same for PS alone
    values: {mode: ps, attempts: "3", retries: "2"}
