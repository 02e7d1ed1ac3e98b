"""What stops a card from attaching, and the changes that mend it."""

from __future__ import annotations

from collections.abc import Iterator

from usimemu.coding.identities import Imsi, Plmn
from usimemu.coding.keys import ADM1, PIN1, PIN2, key_name
from usimemu.coding.path import DF_GSM, USIM, FilePath
from usimemu.files.card_models import SJA2, SJA5, SJS1, CardModel, model_of_atr
from usimemu.files.catalogue.index import EFS, SERVICE_TABLES
from usimemu.files.codecs.directory import Application
from usimemu.files.codecs.identity import mnc_length
from usimemu.files.codecs.plmn_lists import ForbiddenList
from usimemu.files.codecs.sysmocom import AuthCounter, Constants
from usimemu.files.editing import with_value
from usimemu.files.lookup import codec_of, full_name, name_of, path_of, top_of
from usimemu.files.promises import SUPI_IS_NAI
from usimemu.programming import card_keys
from usimemu.programming.card_files import CardFiles, Edit
from usimemu.programming.doctor_identities import isim_findings, suci_findings
from usimemu.programming.doctor_state import NEEDED_FILES, state_findings
from usimemu.programming.finding import Finding, Mend, replaced_by, switch_off
from usimemu.programming.suci_files import ON_CARD, PRIVACY, UST
from usimemu.programming.values import LIST_FILES, ad_copies, card_imsi
from usimemu.terminal.client import CardClient
from usimemu.terminal.keys import FULL_TRIES, key_states, tries_left

_DIR = path_of("EF_DIR")
# The services that are on without their files in the dumps of physical cards.
_AS_DELIVERED = {
    (SJS1.name, "EF_SST"): {6, 36, 51, 52},
    (SJS1.name, "EF_UST"): {8, 9, 35, 45, 47, 52, 53, 55},
    (SJA2.name, "EF_UST"): {60},
    (SJA5.name, "EF_UST"): {60},
}


def pin_findings(client: CardClient) -> Iterator[Finding]:
    keys = key_states(client)
    for reference, flags in ((PIN1, "--puk and --pin"), (PIN2, "--puk2 and --pin2")):
        name = key_name(reference)
        if tries_left(client, reference) != 0 or (client.gsm and reference not in keys):
            continue
        if not client.is_owner and not tries_left(client, reference, unblock=True):
            yield Finding("pin-blocked", f"{name} is blocked, and no try is left for its PUK")
        else:
            remedy = "fill its counter" if client.is_owner else f"unblock it, given {flags}"
            yield Finding("pin-blocked", f"{name} is blocked", remedy, blocked=reference)
    tries = None if client.gsm else tries_left(client, ADM1)
    if tries is not None and tries < FULL_TRIES:
        state = f"has {tries} of {FULL_TRIES} tries left" if tries else "is blocked for good"
        yield Finding("adm-tries", f"ADM1 {state}", is_fault=False)


def examine(files: CardFiles, length: int | None = None) -> list[Finding]:
    """Look at the files. `length` is that of the MNC, if the user knows it."""
    findings = list(_applications(files))
    imsi = card_imsi(files)
    if SUPI_IS_NAI in files.services(UST):  # and so no IMSI (TS 31.102 4.2.2)
        findings += state_findings(files, None)
    elif imsi is None:
        findings.append(
            Finding("no-imsi", "the card has no valid IMSI; 'usimemu program' or 'write' sets one")
        )
    else:
        home, basis = _home(files, imsi, length)
        findings += [*_imsi_copies(files, imsi), *_mnc_lengths(files, home, basis), *_networks(files, home)]
        findings += [*state_findings(files, home), *isim_findings(files, imsi, home)]
    model = model_of_atr(files.client.link.atr)
    findings += [*suci_findings(files), *_services(files, model), *_access_classes(files)]
    if model:
        findings += _keys(files, model)
    return findings


def edits_for(files: CardFiles, findings: list[Finding]) -> list[Edit]:
    new: dict[FilePath, bytes] = {}
    for finding in findings:
        for path, mend in finding.mends.items():
            new[path] = mend(new.get(path) or files.read(path).data)
    return [Edit(path, files.read(path), files.read(path)._replace(data=data)) for path, data in new.items()]


def _applications(files: CardFiles) -> Iterator[Finding]:
    header, listing = files.header(USIM), files.peek(_DIR)
    if (
        header
        and listing
        and not any(aid.startswith((USIM.aid, header.aid or USIM.aid)) for aid in files.client.applications())
    ):
        message = "EF_DIR does not list the USIM, so a phone takes the card for a 2G SIM"
        record, units = Application(header.aid, "USIM").to_bytes(), listing.units()
        free = next(
            (n for n, unit in enumerate(units) if not unit.strip(b"\xff") and len(unit) >= len(record)), None
        )
        if free is None:
            yield Finding("usim-not-listed", message)
        else:
            units[free] = record.ljust(listing.record_length, b"\xff")
            yield Finding("usim-not-listed", message, "list it", mends={_DIR: replaced_by(b"".join(units))})
    top = USIM if header else DF_GSM
    spare = "EF_IMSI" if SUPI_IS_NAI in files.services(UST) else None
    for path, spec in EFS.items():
        if spec.mandatory and path.parent == top and spec.name != spare and not files.has(path):
            state = "deactivated" if files.header(path) else "missing"
            message = f"{full_name(path)} is {state}, though every card must have it"
            yield Finding("file-missing", message, is_fault=spec.name in NEEDED_FILES)


def _imsi_copies(files: CardFiles, imsi: Imsi) -> Iterator[Finding]:
    for path, contents in files.copies("EF_IMSI").items():
        found, problems = Imsi.from_bytes(contents.data), codec_of(path).decode(contents.data).problems
        if found != imsi or problems:
            what = f"is invalid ({problems[0]})" if problems else f"holds {found}, and the other copy {imsi}"
            mends = {path: replaced_by(imsi.to_bytes())} if len(contents.data) == len(imsi.to_bytes()) else {}
            yield Finding(
                "imsi-differs", f"{full_name(path)} {what}", f"write {imsi}" * bool(mends), mends=mends
            )


def _home(files: CardFiles, imsi: Imsi, given: int | None) -> tuple[Plmn, str]:
    """The home network, and what says so."""
    if given:
        return imsi.home(given), "as given"
    lengths = {mnc_length(contents.data) for contents in ad_copies(files).values()} - {None}
    if len(lengths) == 1:
        return imsi.home(lengths.pop() or 2), "as the other copy has"
    names = [name for name in LIST_FILES.values() if name != "EF_FPLMN"]
    listed = {
        text.partition(":")[0]
        for name in names
        for path in files.copies(name)
        for text in files.entries(path)
    }
    fitting = [home for home in (imsi.home(2), imsi.home(3)) if str(home) in listed]
    if len(fitting) == 1:
        return fitting[0], f"as the card's lists name {fitting[0]}"
    return imsi.home(
        imsi.usual_mnc_length
    ), f"as is usual for MCC {imsi.digits[:3]}; --mnc-length overrides that"


def _mnc_lengths(files: CardFiles, home: Plmn, basis: str) -> Iterator[Finding]:
    copies, length = ad_copies(files), len(home.mnc)
    wrong = {path: old for path, old in copies.items() if mnc_length(old.data) != length}
    if not wrong:
        return
    found = ", ".join(f"{old.data[3] & 15} in {name_of(path.parent)}" for path, old in copies.items())
    differ = len({old.data[3] & 15 for old in copies.values()}) > 1
    yield Finding(
        "ad-differs" if differ else "mnc-length",
        f"{'the copies of EF_AD differ' if differ else 'EF_AD is wrong'}: the MNC's length is {found}",
        f"make it {length}, {basis}",
        mends={
            path: replaced_by(with_value(path, old, {"mnc_length": str(length)}).data)
            for path, old in wrong.items()
        },
    )


def _networks(files: CardFiles, home: Plmn) -> Iterator[Finding]:
    equivalent = [text for path in files.copies("EF_EHPLMN") for text in files.entries(path)]
    forbidden = {path: files.entries(path) for path in files.copies("EF_FPLMN")}
    homes = {str(home), *equivalent}

    def allow(data: bytes) -> bytes:
        whole = len(data) - len(data) % 3
        allowed = ForbiddenList.from_bytes(data[:whole])
        for plmn in allowed.plmns:
            allowed = allowed.remove(plmn) if str(plmn) in homes else allowed
        return allowed.to_bytes() + data[whole:]

    everything = dict.fromkeys(text for entries in forbidden.values() for text in entries)
    if barred := [text for text in everything if text in homes]:
        mends: dict[FilePath, Mend] = {
            path: allow for path, entries in forbidden.items() if homes & {*entries}
        }
        message = f"the home network {', '.join(barred)} is in EF_FPLMN"
        yield Finding("home-forbidden", message, "take it out of the list", mends=mends)
    if others := [text for text in everything if text not in homes and text.replace("-", "").isdigit()]:
        message = f"EF_FPLMN forbids {', '.join(others)}; 'usimemu fplmn clear' allows them"
        yield Finding("forbidden", message, is_fault=False)
    if equivalent and str(home) not in equivalent:
        message = (
            f"EF_EHPLMN has {', '.join(equivalent)} but not {home}, which so counts as a visited network"
        )
        yield Finding("home-not-equivalent", message, is_fault=False)


def _services(files: CardFiles, model: CardModel | None) -> Iterator[Finding]:
    for table in dict.fromkeys(SERVICE_TABLES.values()):
        on = files.services(table)
        lacking: dict[int, list[FilePath]] = {}
        for path, spec in EFS.items():
            numbers = (
                on.intersection(spec.services) if SERVICE_TABLES.get(top_of(path)) == table else frozenset()
            )
            if table == UST:
                numbers -= {PRIVACY, ON_CARD}
            if numbers and not files.has(path):
                for number in numbers:
                    lacking.setdefault(number, []).append(path)
        delivered = _AS_DELIVERED.get((model.name if model else "", name_of(table)), set()) & lacking.keys()
        if delivered:
            listed = ", ".join(map(str, sorted(delivered)))
            message = (
                f"{name_of(table)} has services on without their files ({listed}), "
                "as this model comes; attaching needs none of them"
            )
            yield Finding("service-as-delivered", message, is_fault=False)
        for number in sorted(lacking.keys() - delivered):
            paths = lacking[number]
            names = ", ".join(full_name(path) + " (deactivated)" * bool(files.header(path)) for path in paths)
            yield Finding(
                "service-without-files",
                f"service {number} is on in {name_of(table)}, but the card lacks {names}",
                f"switch service {number} off",
                mends=switch_off(table, number),
            )


def _access_classes(files: CardFiles) -> Iterator[Finding]:
    if any(not files.entries(path) for path in files.copies("EF_ACC")):
        message = "EF_ACC has no access class, so a cell that checks classes bars the card"
        yield Finding("no-access-class", message, is_fault=False)


def _keys(files: CardFiles, model: CardModel) -> Iterator[Finding]:
    """What a sysmocom card shows only with ADM1."""
    counter = files.peek(model.counter)
    if model.counter and counter and AuthCounter.from_bytes(counter.data).left == 0:
        mends = {model.counter: replaced_by(AuthCounter().to_bytes())}
        yield Finding(
            "no-authentications",
            "no authentication is left in the card's counter",
            "lift the limit",
            mends=mends,
        )
    stored = {keys: card_keys.read_keys(files, model, keys) for keys in card_keys.key_sets(files, model)}
    for keys, found in stored.items():
        if found.algorithm and (not model.can_serve(keys, found.algorithm) or found.is_damaged):
            yield Finding(
                "algorithm",
                f"the {card_keys.label(keys)} key's algorithm is {found.algorithm}, which cannot serve; "
                "'usimemu program --algorithm' sets another",
                is_fault=keys.application == USIM,
            )
    if unusual := [keys for keys, found in stored.items() if found.has_own_constants]:
        usual = Constants(card_keys.STANDARD_CONSTANTS.r, card_keys.STANDARD_CONSTANTS.c)
        yield Finding(
            "constants",
            f"the Milenage constants ({', '.join(map(card_keys.label, unusual))}) are not the usual ones, "
            "so only a network that has the card's own can authenticate it",
            "write those of TS 35.206 in their place",
            mends={
                keys.constants: replaced_by(usual.to_bytes(rotations_first=model.combined_files))
                for keys in unusual
            },
        )
    # TUAK has no place in the 2G key file, and COMP128 no use for an OPc.
    has_tuak = any(found.tuak for found in stored.values())
    alike = [found for keys, found in stored.items() if found.k and not (keys.gsm and has_tuak)]
    opcs = {found.opc for found in alike if found.algorithm in card_keys.WITH_OPERATOR_KEY}
    if len({found.k for found in alike}) > 1 or len(opcs) > 1:
        message = "the 2G, USIM and ISIM keys are not all the same; 'usimemu program' writes every copy"
        yield Finding("key-copies-differ", message, is_fault=False)
