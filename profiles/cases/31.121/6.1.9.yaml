format: 2
id: 31.121/6.1.9
title: Unblocking the universal PIN
source: {standard: 3GPP TS 31.121, version: 18.2.0, clause: "6.1.9"}
extends: [parts/unblock, parts/universal]
purposes:
  1: The ME unblocks the universal PIN with key reference 11, after which the new code is valid.
notes:
  - >-
    The text names the default card, but an ME asks for the universal PIN in step d only where it replaces the
    PIN. So it does here, as in 6.1.8.

steps:
  - step: b
    text: By menu, unblock the universal PIN with $puk and the new code $new_pin.
    pin: {do: unblock, key: universal, code: $puk, new: $new_pin}
  - step: g
    text: By menu, unblock the universal PIN with $puk and the new code $pin.
    pin: {do: unblock, key: universal, code: $puk, new: $pin}
