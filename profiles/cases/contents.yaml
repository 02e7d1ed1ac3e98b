# How `usimemu cases` groups the built-in cases, and the cases of TS 31.121 V18.2.0 that are not built in.
format: 2

# A case belongs to the first group that names it, or a clause that it is under.
groups:
  identity: {title: Identities and paging, cases: [31.121/5.1]}
  suci: {title: The SUCI and the 5G-GUTI, cases: [31.121/5.3, 31.121/5.6]}
  pin: {title: PINs, cases: [31.121/6.1]}
  forbidden: {title: Forbidden PLMNs, cases: [31.121/7.1, 51.010-1]}
  selection: {title: The PLMN selectors, cases: [31.121/7.2, 31.121/7.3]}
  search: {title: The search for a better PLMN, cases: [31.121/7.4]}
  power: {title: Power saving and presence detection, cases: [31.121/8, 31.121/13, 31.121/14]}
  csg: {title: Closed subscriber groups, cases: [31.121/10]}
  security: {title: Authentication and security contexts, cases: [31.121/11, 31.121/15]}
  attach: {title: Attach and its rejects, cases: [34.123-1, 36.523-1]}
  own: {title: "Cases of our own, which are in no standard", cases: [usimemu]}

left_out:
  31.121:
    - cases: [5.2.1, 5.2.2, 5.2.3]
      about: access classes
      reason: Barring is broadcast and obeyed in RRC, which neither the card nor NAS shows.
    - cases: [5.4.1, 5.4.1A, 5.4.2, 5.4.2A, 5.4.3, 5.4.4, 5.4.5, 5.4.5A, 5.4.6, 5.4.7, 5.4.8, 5.4.8A, 5.4.9,
        5.4.9A, 5.4.10, 5.4.11, 5.4.12]
      about: unified access control in 5GS
      reason: The verdict rests on barring and establishment causes in RRC, which usimemu does not model.
    - cases: [5.5.1, 5.5.2]
      about: the network name in 5GS
      reason: Only the ME's display shows the result.
    - cases: [5.7.1, 5.7.2]
      about: the SUCI for offload to a WLAN
      reason: The identity travels in EAP over a WLAN, and usimemu follows only NAS.
    - cases: [6.2.1, 6.2.2, 6.2.3, 6.2.4]
      about: fixed dialling numbers
      reason: It takes calls, and usimemu neither plays nor judges call control.
    - cases: [6.4.1, 6.4.2, 6.4.3, 6.4.4]
      about: advice of charge
      reason: It takes calls with charging information, and usimemu neither plays nor judges call control.
    - cases: [8.1.1, 8.1.2, 8.1.3.1, 8.1.4, 8.1.5]
      about: the phone book
      reason: The user works through menus and reads the display, and the reference ME has no phone book.
    - cases: [8.2.1, 8.2.2, 8.2.3, 8.2.4, 8.2.5, 8.2.6, 8.2.7]
      about: short messages on the card
      reason: usimemu neither delivers nor judges SMS, and the reference ME has none.
    - cases: [8.3.1, 8.3.2, 8.3.3, 8.3.4]
      about: MMS settings and notifications
      reason: It takes an MMS server, and an ME with an MMS client.
    - cases: [9.1.1, 9.1.2, 9.1.3, 9.1.4]
      about: the APN control list
      reason: The APN is asked for in session management, which the steps of a case do not cover.
    - cases: ["9.2"]
      about: service dialling numbers
      reason: It takes a call, and usimemu neither plays nor judges call control.
    - cases: [10.1.7, 10.1.8]
      about: the CSGs that a manual selection offers
      reason: What matters is the list on the display, and the reference ME has none.
    - cases: [10.2.1, 10.2.2, 10.2.3]
      about: manual CSG selection in UTRAN
      reason: What matters is the list on the display, and the reference ME has none.
    - cases: ["12.6", "12.7", "12.8", "12.9", "12.10", "12.11", "12.13"]
      about: the settings in EF_NASCONFIG
      reason: The reference ME does not act on that file, so nothing could show that the case finds a fault.
    - cases: [15.3.1, 15.4.1, 15.4.2]
      about: 5G AKA over non-3GPP access
      reason: It takes a WLAN and an N3IWF, and usimemu has only cells.
    - cases: [16.1.1, 16.1.2, 16.1.3]
      about: route selection policies
      reason: The result shows in PDU sessions, which the steps of a case do not cover.
    - cases: [17.1.1]
      about: closed access groups
      reason: A cell of a case cannot broadcast a CAG, and the reference ME does not read EF_CAG.
    - cases: [18.1.1, 18.1.2, 18.2.1, 18.2.2, 18.2.3]
      about: authentication for a network slice
      reason: The virtual card has no SSIM application.
    - cases: [19.1.1, 19.1.2, 19.1.3]
      about: steering of roaming while connected
      reason: The timers depend on PDU sessions, which the steps of a case do not cover.
    - cases: ["20.1", "20.2"]
      about: selection by signal level
      reason: It takes measured signal levels, and a cell of a case is only stronger or weaker than another.
