# The ME registers with a SUCI. `scheme`, `key` and `private_key` say which.
format: 2
extends: nr-cell
notes:
  - The text names no 5G-GUTI, so this one is our choice.

values:
  imsi: "246081357935793"
  supi: $imsi
  home: 246-081
  routing: "17"
  # The key pairs of TS 33.501 annex C.4.
  public_a: 5A8D38864820197C3394B92613B20B91633CBD897119273BF8E4A6F4EEC0A650
  public_b: 0472DA71976234CE833A6907425867B82E074D44EF907DFB4B3E21C1C2256EBCD15A7DED52FCBB097A4ED250E036C7B9C8C7004C4EEDC4F068CD7BF8D3F900E3B4
  private_a: C53C22208B61860B06C62E5406A7B330C2B577AA5558981510D128247D38BD1D
  private_b: F1AB1074477EBCC7F554EA1C5FC368B1616730155E0041AC447D6301975FECDA
  scheme: B
  key: "27"
  private_key: $private_b

card:
  files:
    EF_IMSI: $imsi
    EF_AD: {mnc_length: "${home.mnc_length}"}
    EF_Routing_Indicator: $routing

steps:
  - step: b
    text: The ME sends REGISTRATION REQUEST with a SUCI that conceals $supi by scheme $scheme and key $key.
    purpose: [2]
    check: yes
    receive:
      message: REGISTRATION REQUEST
      type: initial
      suci:
        {supi: $supi, home: $home, routing: $routing, scheme: $scheme, key: $key, private_key: $private_key}
  - step: c
    text: Authenticate the ME, start NAS security and accept with the 5G-GUTI $guti. The ME acknowledges it.
    check: yes
    authenticate: yes
    accept: {guti: $guti}
    release: yes
