"""What each reject cause does, as tables.

The rows are those of TS 24.301 5.5.1.2.5 and 5.5.1.3.5. MM and GMM give the same numbers the same
meaning (TS 24.008 4.4.4.7, 4.7.3.1.4, 4.7.3.2.4), so one table serves all three, and 5GMM
takes its rows from it. A cause with no row
is an abnormal case, which counts as a failed attempt.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum, auto

from usimemu.nas.messages import Domain


class Status(Enum):
    """The update status: U1, GU1 and EU1, and so on."""

    UPDATED = auto()
    NOT_UPDATED = auto()
    ROAMING_NOT_ALLOWED = auto()


class Forbids(Enum):
    PLMN = auto()
    PLMN_FOR_NOW = auto()  # in the ME's extension of the list, not on the card (TS 23.122 3.1)
    PLMN_FOR_GPRS = auto()
    AREA_FOR_ROAMING = auto()
    AREA_FOR_REGIONAL_SERVICE = auto()
    CSG = auto()
    COMBINED_IN_PLMN = auto()


@dataclass(frozen=True)
class Rule:
    """Each effect falls on those of `domains` that the ME and the procedure have a part in."""

    domains: frozenset[Domain]
    status: Status | None = Status.ROAMING_NOT_ALLOWED
    deletes: bool = True  # the temporary identity, the area and the key set identifier
    detaches: bool = True
    invalidates: bool = False  # the card, until switch-off
    forbids: Forbids | None = None
    drops_equivalents: bool = False
    selects_plmn: bool = False


ALL = frozenset(Domain)
CS = frozenset({Domain.CS})
PACKET = frozenset({Domain.PS, Domain.EPS, Domain.FGS})

_ILLEGAL = Rule(ALL, invalidates=True, drops_equivalents=True)

ATTACH_REJECT = {
    3: _ILLEGAL,  # illegal UE
    6: _ILLEGAL,  # illegal ME
    7: Rule(PACKET, invalidates=True),  # EPS services not allowed
    8: _ILLEGAL,  # EPS services and non-EPS services not allowed
    # PLMN not allowed
    11: Rule(ALL, forbids=Forbids.PLMN, drops_equivalents=True, selects_plmn=True),
    # tracking area not allowed
    12: Rule(ALL, forbids=Forbids.AREA_FOR_REGIONAL_SERVICE),
    # roaming not allowed in this tracking area
    13: Rule(ALL, forbids=Forbids.AREA_FOR_ROAMING, drops_equivalents=True, selects_plmn=True),
    # EPS services not allowed in this PLMN; the ME selects anew if that leaves it nothing to do here
    14: Rule(PACKET, forbids=Forbids.PLMN_FOR_GPRS),
    # no suitable cells in tracking area
    15: Rule(ALL, forbids=Forbids.AREA_FOR_ROAMING),
    # not authorized for this CSG
    25: Rule(ALL, deletes=False, forbids=Forbids.CSG),
}

# IMSI unknown in HSS
_UNKNOWN_FOR_CS = Rule(CS, invalidates=True)

# A registered ME that is turned away from one area or CSG stays registered (TS 24.301 5.5.3.2.5, 5.6.1.5).
_STILL_REGISTERED = {c: replace(ATTACH_REJECT[c], deletes=False, detaches=False) for c in (13, 15, 25)}

UPDATE_REJECT = {
    **ATTACH_REJECT,
    **_STILL_REGISTERED,
    9: Rule(PACKET, Status.NOT_UPDATED),  # UE identity cannot be derived by the network
    10: Rule(PACKET, None, deletes=False),  # implicitly detached
    40: Rule(PACKET, None, deletes=False),  # no EPS bearer context activated
}

SERVICE_REJECT = {
    **UPDATE_REJECT,
    18: Rule(CS, Status.NOT_UPDATED),  # CS domain not available
}


def _in_5gs(table: dict[int, Rule]) -> dict[int, Rule]:
    """TS 24.501 5.5.1.2.5 and 5.5.1.3.5. Only an illegal ME loses what it has in GERAN and UTRAN too."""
    rows: dict[int, Rule] = {cause: table[cause] for cause in (7, 9, 10, 11, 12, 13, 15) if cause in table}
    rows[73] = table[11]  # serving network not authorized
    tracked = frozenset({Domain.EPS, Domain.FGS})
    return {3: _ILLEGAL, 6: _ILLEGAL} | {
        cause: replace(rule, domains=tracked) for cause, rule in rows.items()
    }


REGISTRATION_REJECT = _in_5gs(ATTACH_REJECT)
UPDATE_REJECT_5GS = _in_5gs(UPDATE_REJECT)

# TS 24.301 5.4.2.5, TS 24.501 5.4.1.3.5.
AUTHENTICATION_REJECT = _ILLEGAL

LOCATION_UPDATING_REJECT = {
    2: _UNKNOWN_FOR_CS,
    **{cause: UPDATE_REJECT[cause] for cause in (3, 6, 11, 12, 13, 15, 25)},
}

# TS 24.301 5.5.2.3.2, with "re-attach not required".
NETWORK_DETACH = {2: _UNKNOWN_FOR_CS, **ATTACH_REJECT}

# TS 24.301 5.5.1.3.4.3. Causes 16, 17 and 22, like any without a row, make the ME try again.
ACCEPTED_WITHOUT_CS = {
    2: _UNKNOWN_FOR_CS,
    18: Rule(CS, Status.NOT_UPDATED, forbids=Forbids.COMBINED_IN_PLMN),  # CS domain not available
}

# What the last failed attempt does (TS 24.301 5.5.1.2.6, 5.5.1.3.6 and 5.5.3.2.6).
ATTACH_GIVEN_UP = Rule(ALL, Status.NOT_UPDATED, drops_equivalents=True)
UPDATE_GIVEN_UP = Rule(PACKET, Status.NOT_UPDATED, deletes=False, detaches=False, drops_equivalents=True)
CS_NOT_UPDATED = Rule(CS, Status.NOT_UPDATED, drops_equivalents=True)

# Packet paging with the IMSI says that the network has lost the ME's context (TS 24.301 5.6.2.2.2).
PAGED_BY_IMSI = Rule(PACKET, Status.NOT_UPDATED)
