# After `by-me` or `by-card`: the SUPI is a NAI, of the kind `supi_type`.
format: 2
values:
  supi_file: EF_SUPI_NAI
  supi_type: nsi
  user: verylongusername1
  home: 3gpp.com
  supi: $user@$home

card:
  base: 31.121-5g-nai
  files:
    EF_IMSI: {absent: yes}
    EF_AD: {hex: "00000000"}
    EF_SUPI_NAI: $supi_type:$supi
