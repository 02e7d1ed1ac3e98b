format: 2
id: 31.121/8.5
title: The ME polls the card while it has a bearer in E-UTRAN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "8.5"}
extends: [parts/one-cell, parts/presence]

steps:
  - step: a
    text: >-
      With cell A on the air, switch the ME on. Let it attach with the GUTI $guti, and keep the connection.
    cells: A
    power: on
    receive: ATTACH REQUEST
    authenticate: yes
    accept: {guti: $guti}
  - step: b-c
    text: Keep the bearer in use for 3 minutes.
    wait: 180
  - step: d
    text: A minute later, let the card answer STATUS with another directory. The ME ends the session.
    purpose: [2]
    check: yes
    wait: 60
    inject: command=STATUS,wrong-directory
    receive: {message: DETACH REQUEST, within: 35, optional: yes}
