# After `gap`: the reject has no integrity protection (TS 24.008 4.1.1.6A, TS 24.301 5.3.7b).
format: 2
purposes:
  2: After a plain cause 11, an ME that counts attempts waits for T3247, and forbids the PLMN at its maximum.
notes:
  - >-
    The maximum of the counters is the ME's own. In a variant with counters, set `attempts` to it, and
    `retries` to one less.

values:
  attempts: "0"  # the ME keeps no counters
  retries: "0"

me: {lenient: yes, reject_limit: $attempts}

steps:
  - step: c
    text: Without starting security, reject the ME with cause 11 (PLMN not allowed) and release.
    reject: 11
    release: yes
  - step: d
    text: An ME that counts attempts now starts T3247.
  - step: e
    repeat: $retries
    text: Once T3247 has run out, after 30 to 60 minutes, the ME sends $request again. Reject it as in step c.
    purpose: [2]
    check: yes
    receive: {message: $request, cell: A, not_before: 1620, within: 3960}
    reject: 11
    release: yes
  - step: f
    text: Switch the ME off.
    power: off
