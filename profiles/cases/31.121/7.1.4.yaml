format: 2
id: 31.121/7.1.4
title: A rejecting PLMN goes onto a full forbidden list, in E-UTRAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "7.1.4"}
extends: [parts/full-list, parts/nb-iot]
notes:
  - >-
    From step h on, the letters in the acceptance criteria lag one behind those of the procedure, which are
    used here.
