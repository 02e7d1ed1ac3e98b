"""A clone: the card that a dump describes, and what had to be made up for it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from usimemu.card.memory import Memory
from usimemu.card.model import CardData, CardFile
from usimemu.card.store import Store
from usimemu.card.sysmocom import recognise
from usimemu.coding.ara_m import ARA_M
from usimemu.coding.fcp import EXPANDED, FileHeader, Structure
from usimemu.coding.gsm_header import chv_tries, is_gsm_header
from usimemu.coding.keys import ADM1, PIN1, PIN2, Pin, is_adm
from usimemu.coding.path import DF_GSM, MF, MF_ID, USIM, FilePath
from usimemu.coding.status import Status
from usimemu.coding.text import decode_text
from usimemu.coding.tlv import encode_tlv, tlv_values
from usimemu.errors import InputError
from usimemu.files.card_models import SJA2, SJA5, model_named
from usimemu.files.catalogue.index import DFS, EFS
from usimemu.files.lookup import full_name, path_of
from usimemu.files.rules import standard_rule
from usimemu.storage.disk import read_file
from usimemu.storage.dumps.ara_m import keep_rules
from usimemu.storage.dumps.entry import Entry, Listing, check_place, pysim_name
from usimemu.storage.dumps.extras import apply_extras, link
from usimemu.storage.dumps.fsdump import is_json, read_json
from usimemu.storage.dumps.script import is_script, read_script
from usimemu.storage.profiles.loader import SIM_ATR, UICC_ATR, load_profile

MAX_BYTES = 16 * 2**20
MAX_CARD_BYTES = 3 * 2**20  # of all files together; its profile then stays within a profile's limit
_SIZE_TAG, _LINK_TAG = 0x80, 0x9B
# The SJA2 and SJA5 do not name their links. These files of the USIM are seen to follow their 2G copies.
_SJA_LINKS = (
    *("EF_IMSI", "EF_SPN", "EF_PLMNwAcT", "EF_OPLMNwAcT", "EF_HPLMNwAcT"),
    *("EF_MSISDN", "EF_SMSP", "EF_ACC", "EF_FPLMN", "EF_LOCI"),
)


@dataclass
class Dump:
    data: CardData
    lacks_atr: bool = False  # the card has its model's, or ours
    lacks_keys: bool = False  # it has those of the default profile
    default_pins: tuple[int, ...] = ()  # the PINs and ADM keys whose values are the default profile's
    unreadable: dict[FilePath, int | None] = field(default_factory=dict)  # with the card's status word
    added: tuple[FilePath, ...] = ()  # files that the card's model has, and that no dump lists
    assumed_rules: tuple[FilePath, ...] = ()  # files whose EF_ARR it lacks
    remarks: list[str] = field(default_factory=list)  # whatever else it lacks


def read_dump(path: Path, atr: bytes = b"") -> Dump:
    """The card of a pySim `export` script or `fsdump`. An `atr` takes the place of the dump's."""
    text = decode_text(read_file(path, "dump", MAX_BYTES), str(path))
    if is_script(text):
        listing = read_script(text, str(path))
    elif is_json(text):
        listing = read_json(text, str(path))
    else:
        raise InputError(
            f"{path} is neither the script of pySim-shell's 'export' nor the JSON of its 'fsdump'. "
            "For a profile, use 'usimemu new --profile'"
        )
    listing.atr = atr or listing.atr
    try:
        for entry in listing.entries:
            check_place(entry)
        return clone(listing)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def clone(listing: Listing) -> Dump:
    dump = as_recorded(listing)
    data, listed = dump.data, set(dump.data.files)
    if listing.extras:
        apply_extras(listing.extras, data)
    else:
        _link_as_announced(data)
        _imitate_model(data)
        if ARA_M in data.files and listing.rules is None:
            dump.remarks.append("the rules of the ARA-M; the clone has none")
        default = load_profile().data
        _add_pins(data, default.pins)
        dump.default_pins = tuple(data.pins)
        if data.model:
            key_files = [keys.key for keys in model_named(data.model).key_sets if keys.key in data.files]
            dump.lacks_keys = not all(map(data.is_known, key_files))
        else:
            data.credentials, data.sqn_policy, dump.lacks_keys = default.credentials, default.sqn_policy, True
    data.atr = data.atr or (UICC_ATR if data.uicc else SIM_ATR)
    data.check()
    memory = Memory(data, Store())
    dump.assumed_rules = tuple(path for path, node in memory.nodes.items() if memory.rule_is_assumed(node))
    dump.unreadable = {path: status for path, status in dump.unreadable.items() if not data.is_known(path)}
    dump.added = tuple(path for path in data.files if path not in listed and path in data.stand_ins)
    return dump


def as_recorded(listing: Listing) -> Dump:
    """The files alone: no link, PIN or key is added."""
    answers = [
        entry.answer for entry in listing.entries if entry.answer and entry.header and not entry.header.aid
    ]
    if not answers:
        raise InputError("it holds no file of a card")
    if sum(entry.header.size for entry in listing.entries if entry.header) > MAX_CARD_BYTES:
        raise InputError(f"its files hold more than {MAX_CARD_BYTES // 2**20} MB; that is the limit")
    data = CardData(listing.atr, uicc=not is_gsm_header(answers[0]), gsm=True)
    dump = Dump(data, lacks_atr=not listing.atr, remarks=list(listing.remarks))
    # pySim lists a file twice where it knows it under two names; the entry that says most comes last.
    best = {
        e.path: e for e in sorted(listing.entries, key=lambda e: (bool(e.header), e.contents is not None))
    }
    for entry in listing.entries:
        if best[entry.path] is entry:
            _add_file(dump, entry)
    data.gsm = not data.uicc or DF_GSM in data.files
    for path in list(data.files):
        while (path := path.parent) not in data.files:
            fid = path.ids[-1] if path.ids else None if path.aid else MF_ID
            aid = b"" if path.ids else DFS[path].aid if path in DFS else path.aid
            keys = ((PIN1, False), (PIN2, True), (ADM1, True))
            header = FileHeader(Structure.DIRECTORY, fid, aid=aid, security=b"\x8c\x01\x00", keys=keys)
            data.files[path] = CardFile(header, None, header.to_bytes())
            dump.remarks.append(f"the header of {full_name(path)}; it is made up")
    keep_rules(data, listing.rules or b"")
    return dump


def _add_file(dump: Dump, entry: Entry) -> None:
    data, path, spec = dump.data, entry.path, EFS.get(entry.path)
    header = entry.header
    if header is None:
        if spec is None or entry.status != Status.FILE_DEACTIVATED:
            dump.remarks.append(f"the header of {full_name(path)}; it is left out")
            return
        length = spec.size if spec.structure.has_records else 0
        security = encode_tlv(EXPANDED, standard_rule(path).to_bytes())
        header = FileHeader(
            spec.structure, path.ids[-1], spec.size * spec.records, length, spec.sfi, False, security=security
        )
        dump.remarks.append(f"the header of the deactivated {full_name(path)}; it has the standard's")
    answer = entry.answer
    if header.structure is Structure.BER_TLV and entry.contents is not None:
        used = len(entry.contents)
        if used <= header.size and int.from_bytes(_fcp_values(answer).get(_SIZE_TAG, b""), "big") != used:
            answer = header.refresh(answer, used)
            if FileHeader.from_bytes(answer) != header:
                answer = header.to_bytes(used)
            dump.remarks.append(f"a header of {full_name(path)} that counts its {used} bytes; it is mended")
    data.files[path] = CardFile(header, None, answer)
    if entry.name and entry.name != pysim_name(path, header):
        data.names[path] = entry.name
    if entry.contents is not None:
        data.contents[path] = entry.contents
    elif header.structure is not Structure.DIRECTORY:
        unit = header.record_length or header.size
        blank = (spec.initial_unit(unit) if spec else b"\xff" * unit) * (header.records or 1)
        data.contents[path] = data.stand_ins[path] = b"" if header.structure is Structure.BER_TLV else blank
        dump.unreadable[path] = entry.status


def _fcp_values(answer: bytes) -> dict[int, bytes]:
    return tlv_values(tlv_values(answer).get(0x62, b""))


def _link_as_announced(data: CardData) -> None:
    """The sysmoUSIM-SJS1 gives the path of a link's target in its FCP."""
    for path, file in list(data.files.items()):
        with suppress(InputError, KeyError):
            target = tlv_values(_fcp_values(file.recorded)[0xA5])[_LINK_TAG]
            ids = [int.from_bytes(target[n : n + 2], "big") for n in range(0, len(target), 2)]
            if ids[:1] == [MF_ID]:
                link(data, path, MF.child(*ids[1:]))


def _imitate_model(data: CardData) -> None:
    """What a vendor's model adds is a stand-in, and never takes the place of what was recorded."""
    recorded = {path: (data.files[path], raw) for path, raw in data.contents.items() if data.is_known(path)}
    recognise(data)
    data.stand_ins = {path: raw for path, raw in data.contents.items() if path not in recorded}
    for path, (file, raw) in recorded.items():
        if not data.is_known(path) or data.contents[data.holder(path)] != raw:
            data.files[path], data.contents[path] = file, raw
    if data.model in (SJA2.name, SJA5.name):
        for path in (path_of(f"ADF_USIM/{name}") for name in _SJA_LINKS):
            link(data, path, EFS[path].link or path)


def _add_pins(data: CardData, defaults: dict[int, Pin]) -> None:
    """Each key that a header lists or a rule asks for, in the state that the headers show."""
    states: dict[int, bool] = {}
    for path in (MF, USIM, *data.files):
        for reference, enabled in data.files[path].header.keys if path in data.files else ():
            states.setdefault(reference, enabled)
    states.setdefault(PIN1, False)
    memory = Memory(data, Store())
    for node in memory.nodes.values():
        for _, condition in memory.rule(node).conditions:
            states |= {key: True for keys in condition.alternatives for key in keys if key not in states}
    header = data.files[DF_GSM if DF_GSM in data.files else MF].recorded
    for reference in sorted(states):
        like = ADM1 if is_adm(reference) else PIN2 if reference & 0x80 else PIN1
        pin = replace(defaults[like], enabled=states[reference] or is_adm(reference))
        if is_gsm_header(header) and reference in (PIN1, PIN2):
            tries, puk_tries = chv_tries(header, reference), chv_tries(header, reference, unblock=True)
            if tries is None and reference == PIN2 and len(header) > 20:
                continue  # not initialised
            if tries is not None:
                pin = replace(pin, tries=tries, max_tries=max(tries, pin.max_tries))
                pin = replace(pin, puk=None if puk_tries is None else pin.puk, puk_tries=puk_tries or 0)
        data.pins[reference] = pin
