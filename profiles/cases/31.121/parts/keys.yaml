# One authentication, after which the ME stores the keys and the context in DF_5GS.
format: 2
extends: aka
purposes:
  1: The ME passes RAND and AUTN of the challenge to the card.
  2: The ME answers the network with what follows from the card's RES.
  3: When it deregisters, the ME stores K_AMF and its ngKSI in EF_5GS3GPPNSC.
  4: The ME stores K_AUSF and K_SEAF in EF_5GAUTHKEYS.
notes:
  - >-
    The text wants EF_5GAUTHKEYS after the security mode procedure. It is judged after the switch-off, since
    an ME may hold values until then.

steps:
  - step: b
    text: The ME connects and sends REGISTRATION REQUEST, which says that it has no key.
    check: yes
    receive: {message: REGISTRATION REQUEST, ksi: 7}
  - step: c-e
    text: >-
      Authenticate the ME by $method with the ngKSI 0, and start NAS security. The ME answers with the right
      $response, and then SECURITY MODE COMPLETE.
    purpose: [2]
    check: yes
    authenticate: {ksi: 0, method: $method}
  - step: f-g
    text: Accept with the 5G-GUTI $guti. The ME acknowledges it.
    check: yes
    accept: {guti: $guti}
    release: yes
  - step: h
    text: Switch the ME, or its radio, off.
    power: off

expect:
  - file: EF_UST
    read: yes
    basis: stated
    clause: TS 31.121 $clause.5
  - file: EF_5GS3GPPNSC
    read: yes
    basis: stated
    clause: TS 31.121 $clause.5
  - file: EF_5GAUTHKEYS
    read: yes
    basis: stated
    clause: TS 31.121 $clause.5
  - commands:
      - {command: AUTHENTICATE, p2: "81", status: ok}
    purpose: [1]
    basis: stated
    clause: TS 31.121 $clause.5
