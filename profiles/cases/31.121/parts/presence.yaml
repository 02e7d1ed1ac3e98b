# The ME polls the card during a data session, and ends the session when the card answers wrongly.
format: 2
purposes:
  1: During a data session the card is never left alone for more than 30 seconds.
  2: The ME ends the session within 5 seconds of a wrong answer to STATUS.
notes:
  - An ME of Release 12 or later may stop polling while no data flows, so keep some flowing.
  - >-
    Only a virtual card can give the wrong answer. Serve it with --inject
    command=STATUS,after=SECONDS,wrong-directory.
  - >-
    The ME has 30 seconds to poll and 5 to react. One that ends the session without a detach leaves purpose 2
    unobserved.

expect:
  - commands:
      - {command: AUTHENTICATE, status: ok}
      - {longest_pause: 30, for: 180}
    purpose: [1]
    basis: stated
    clause: TS 31.121 $clause.5
