# The ME registers in NG-RAN, and is switched off.
format: 2
extends: nr-cell

steps:
  - step: b
    text: The ME sends REGISTRATION REQUEST.
    receive: {message: REGISTRATION REQUEST, type: initial}
  - step: c-d
    text: Authenticate the ME, start NAS security and accept with the 5G-GUTI $guti. The ME acknowledges it.
    check: yes
    authenticate: yes
    accept: {guti: $guti}
    release: yes
  - step: e
    text: Switch the ME off.
    power: off
