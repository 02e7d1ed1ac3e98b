# The ME registers with the 5G-GUTI on the card, and the network will ask for its SUCI.
format: 2
extends: suci
drop: [steps]
purposes:
  1: While T3519 is not running, the ME answers IDENTITY REQUEST with a new SUCI.
notes:
  - The card shows nothing of this case. To judge it takes a capture.

values:
  old_guti: 244-083/00/0102/66436587
  old_tai: 244-083/000001
  guti: 244-083/00/0102/66555555
  tai2: 244-084/000001

card:
  files:
    EF_5GS3GPPLOCI: {guti: $old_guti, tai: $old_tai}

cells:
  B: {rat: nr, tai: $tai2}

steps:
  - step: a
    text: With cell A on the air, switch the ME on.
    cells: A
    power: on
  - step: b
    text: The ME sends REGISTRATION REQUEST with the 5G-GUTI $old_guti.
    check: yes
    receive: {message: REGISTRATION REQUEST, type: initial, guti: $old_guti}
