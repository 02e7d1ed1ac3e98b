"""The settings that an operator gives an ME, each a short row of fields (TS 31.102 4.2 and 4.4)."""

from __future__ import annotations

from usimemu.files.codec import Codec
from usimemu.files.codecs.compound import OPTIONAL_NUMBER, TEXT, YES_OR_NO, Counted, Flags, Joined, Setting
from usimemu.files.codecs.kinds import ALPHA, DIGITS, HEX, NETWORK, NUMBER, OPTIONAL_HEX, Kind
from usimemu.files.codecs.layout import REST, Layout, Part, Slots
from usimemu.files.codecs.names import ADDRESS, DOMAIN, URI
from usimemu.files.codecs.or_hex import or_hex
from usimemu.files.codecs.tagged import Tagged

_PRIORITIES = Flags("A", "B", "0", "1", "2", "3", "4")
_EXEMPT = Flags("ussi", "mmtel-voice", "mmtel-video", "xcap", "sms", "bip", "device-management")
_NUMBERED = Flags(*map(str, range(1, 51)))
# The languages of the data coding scheme of TS 23.038 5.
_LANGUAGES = dict(
    enumerate(
        [
            "de",
            "en",
            "it",
            "fr",
            "es",
            "nl",
            "sv",
            "da",
            "pt",
            "fi",
            "no",
            "el",
            "tr",
            "hu",
            "pl",
            "unspecified",
        ]
    )
)
_LANGUAGES |= dict(enumerate(["cs", "he", "ar", "ru", "is"], 0x20))


def _row(*parts: Part, optional: bool = False) -> Codec:
    """These fields, and after them any bytes that a later release may define."""
    stretches = any(part.size == REST for part in parts)
    rest = () if stretches else (Part("rfu", REST),)
    names = tuple(part.name for part in parts)
    default = names[0] if len(names) == 1 else None
    return or_hex(Layout(*parts, *rest, default=default, brief=names, optional=optional))


def _one(name: str, kind: Kind, size: int = 1) -> Codec:
    return _row(Part(name, size, kind))


def _list(name: str, kind: Kind, size: int) -> Codec:
    return or_hex(Slots(name, kind, b"\xff" * size))


def _switches(first: int, *names: str) -> dict[int, Part]:
    return {tag: Part(name, 1, YES_OR_NO) for tag, name in enumerate(names, first)}


UMPC = _row(
    Part("milliamperes", 1, NUMBER),
    Part("timeout", 1, NUMBER),
    Part("options", 1, Flags("idle-current", "suspension")),
)
SIM_LANGUAGES = _list("language", Setting(_LANGUAGES), 1)
GID = _one("group", OPTIONAL_HEX, REST)
PUCT = _row(Part("currency", 3, ALPHA), Part("price", 2))
START = _row(Part("start_cs", 3), Part("start_ps", 3))
THRESHOLD = _one("threshold", HEX, 3)
GROUPS = _list("group", DIGITS, 4)
ACTIVE_GROUPS = _one("groups", _NUMBERED, 7)
GROUP_CIPHERS = _list("algorithm", Setting({0: "no-ciphering"} | {n: f"A5/{n}" for n in range(1, 8)}), 1)
EMLPP = _row(Part("levels", 1, _PRIORITIES), Part("fast_setup", 1, _PRIORITIES))
AUTOMATIC_ANSWER = _one("levels", _PRIORITIES)
DCK = _row(*(Part(name, 4, DIGITS) for name in ("network", "subset", "provider", "corporate")))
CNL = _list("network", Joined(":", "234-01:12:34:56", (3, NETWORK), (1, DIGITS), (1, DIGITS), (1, DIGITS)), 6)
NIA = _row(Part("category", 1, OPTIONAL_NUMBER), Part("name", REST, ALPHA), optional=True)
INVESTIGATION = _one("scan", Flags("limited-service", "after-selection"))
SOLSA_ACCESS = _row(Part("only", 1, YES_OR_NO), Part("name", REST, ALPHA))
PRESENTATION = _one("display", Setting({0: "no-preference", 1: "highest-priority", 2: "all"}))
FIRST_CHOICE = _one("first", Setting({0: "last-registered", 1: "home"}))
SWITCH = _one("enabled", YES_OR_NO)
DATA_OFF = _row(Part("exempt", 1, _EXEMPT), Part("exempt_roaming", 1, _EXEMPT))
ACCESS_IDENTITIES = _one("identities", Flags("multimedia-priority", "mission-critical"))
EDRX = _row(
    Part("technologies", 1, Flags("NG-RAN", "SAT-NG-RAN")), Part("cycle", 1, OPTIONAL_NUMBER), optional=True
)
KAUSF_SOURCE = _one("source", Setting({0: "emsk", 1: "msk"}, 0x01))
MULTIPLIER = _one("multiplier", NUMBER)
NID = _row(
    Part("assignment", 1, Setting({0: "coordinated-1", 1: "self", 2: "coordinated-2"}, 0x0F)),
    Part("nid", 5, OPTIONAL_HEX),
)
DISASTER_ROAMING = _row(
    Part("enabled", 1, YES_OR_NO),
    Part("indicators", 1),
    Part("roaming_wait", 2, OPTIONAL_HEX),
    Part("return_wait", 2, OPTIONAL_HEX),
    Part("visited_list_applies", 1, YES_OR_NO),
    Part("networks", REST, OPTIONAL_HEX),
    optional=True,
)
SERVICES = _one("services", _NUMBERED, REST)
CODED_SERVICES = _row(Part("coding", 1, OPTIONAL_NUMBER), Part("services", REST, _NUMBERED))
WLAN_NAME = _one("wsid", Counted(TEXT), REST)
PSEUDONYM = _one("pseudonym", Counted(TEXT, 2), REST)
ROOT_KEY = _row(
    Part("indicator", 1),
    Part("flags", 1),
    Part("certificate_type", 1, OPTIONAL_NUMBER),
    Part("file", 2, OPTIONAL_HEX),
    Part("offset", 2, OPTIONAL_NUMBER),
    Part("length", 2, OPTIONAL_NUMBER),
    Part("key_id", REST, Counted(OPTIONAL_HEX)),
    optional=True,
)
PAIRING = _row(Part("status", 2, TEXT), Part("device_record", 1, OPTIONAL_NUMBER), optional=True)
DEVICE = or_hex(Tagged({0x80: Part("imei", REST), 0x81: Part("imeisv", REST)}))
NAF_KEY = or_hex(Tagged({0x80: Part("naf_id", REST), 0x81: Part("b_tid", REST, TEXT)}))
ICON = or_hex(Tagged({0x80: Part("uri_icon", REST), 0x81: Part("image_icon", REST)}))
MENU_TITLE = or_hex(Tagged({0x85: Part("title", REST, ALPHA), 0x9E: Part("icon", 2)}, default="title"))
NAMED_URI = or_hex(URI)
HOST = or_hex(DOMAIN)
SERVER = or_hex(ADDRESS)
NAS_CONFIG = or_hex(
    Tagged(
        {
            0x80: Part("signalling_priority", 1, NUMBER),
            **_switches(0x81, "nmo_i_behaviour", "attach_with_imsi"),
            0x83: Part("minimum_search_minutes", 1, NUMBER),
            **_switches(
                0x84, "extended_access_barring", "t3245", "override_low_priority", "override_barring"
            ),
            **_switches(0x88, "fast_first_search", "eutra_disabling_for_cause_15"),
            0x8A: Part("sm_retry_wait", 1, NUMBER),
            **_switches(0x8B, "sm_retry_at_rat_change"),
            0x8C: Part("default_dcn_id", 2),
            **_switches(0x8D, "exception_data_reporting"),
            0x8E: Part("rlos_preferred_plmns", REST),
            0x8F: Part("rlos_allowed_mccs", REST),
            **_switches(0x90, "no_eutra_disabling_in_5gs"),
            **_switches(0x93, "re_enable_n1_upon_reattach"),
        }
    )
)
