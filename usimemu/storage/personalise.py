"""Giving a card made from a profile or a dump the identity and secrets of one subscriber."""

from __future__ import annotations

from dataclasses import replace

from usimemu.auth.credentials import KEY_SIZE, Credentials
from usimemu.auth.sqn import default_policy
from usimemu.card.model import CardData
from usimemu.card.sysmocom_files import write_keys
from usimemu.coding.identities import Imsi, Plmn
from usimemu.coding.keys import ADM1, PIN1, Pin, parse_adm, parse_pin, parse_puk
from usimemu.coding.path import ISIM
from usimemu.coding.text import parse_hex
from usimemu.errors import InputError
from usimemu.files.codec import Typed
from usimemu.files.codecs.identity import mnc_length as mnc_length_of
from usimemu.files.ims import following_imsi
from usimemu.files.lookup import codec_of, find

# Where the first PLMN of each list stands, and how far on the next; 0 is a record.
_HOME_LISTS = {
    "EF_HPLMNwAcT": (0, 5),
    "EF_EHPLMN": (0, 3),
    "EF_OPL": (0, 0),
    "EF_OPL5G": (0, 0),
    "EF_SPDI": (4, 3),
}


def personalise(
    data: CardData,
    *,
    imsi: str | None = None,
    iccid: str | None = None,
    mnc_length: int | None = None,
    ki: str | None = None,
    opc: str | None = None,
    op: str | None = None,
    algorithm: str | None = None,
    pin: str | None = None,
    puk: str | None = None,
    adm: str | None = None,
) -> None:
    """Change what is given, as a person types it. A `pin` also enables PIN1.

    An IMSI of another country brings that country's usual MNC length, unless one is given.
    """
    before, old_home = data.copy(), home_network(data)
    if imsi is not None:
        _set_every_copy(data, "EF_IMSI", imsi)
        new = Imsi.parse(imsi)
        if mnc_length is None and old_home and old_home.mcc != new.digits[:3]:
            mnc_length = new.usual_mnc_length
    if iccid is not None:
        _set_every_copy(data, "EF_ICCID", iccid)
    if mnc_length is not None:
        _set_every_copy(data, "EF_AD", {"mnc_length": str(mnc_length)})
    for path, contents in following_imsi(before.read, data.read).items():
        data.put(path, contents.data, contents.record_length)
    if old_home and (home := home_network(data)) and home != old_home:
        _move_home(data, old_home.to_bytes(), home.to_bytes())
    if (ki, opc, op, algorithm) != (None,) * 4:
        (write_keys if data.model else _set_credentials)(
            data, algorithm, _key(ki, "K"), _key(opc, "OPc"), _key(op, "OP")
        )
    if pin is not None:
        value = parse_pin(pin, "the PIN")
        data.pins[PIN1] = replace(data.pins.get(PIN1) or Pin(value), value=value, enabled=True)
    if puk is not None:
        if PIN1 not in data.pins:
            raise InputError("the card has no PIN1 for the PUK to unblock; give a PIN too")
        data.pins[PIN1] = replace(data.pins[PIN1], puk=parse_puk(puk, "the PUK"))
    if adm is not None:
        data.pins[ADM1] = Pin(parse_adm(adm, "the ADM key"))


def _key(text: str | None, name: str) -> bytes | None:
    return None if text is None else parse_hex(text, name, secret=True)


def _set_every_copy(data: CardData, name: str, value: Typed) -> None:
    # The ISIM's EF_AD is another file of the same name, and has no MNC length.
    copies = {data.holder(path) for path in find(name) if path in data.files and path.aid != ISIM.aid}
    if not copies:
        raise InputError(f"the card has no {name}")
    for path in copies:
        data.put(path, codec_of(path).encode(value, data.contents[path]))


def _move_home(data: CardData, old: bytes, new: bytes) -> None:
    """The lists that named the old home network as home name the new one."""
    for name, (start, step) in _HOME_LISTS.items():
        for path in {data.holder(path) for path in find(name) if path in data.files}:
            contents = bytearray(data.contents[path])
            for at in range(start, len(contents), step or data.files[path].header.record_length or 3):
                if contents[at : at + 3] == old:
                    contents[at : at + 3] = new
            data.put(path, bytes(contents))


def home_network(data: CardData) -> Plmn | None:
    """By the card's IMSI and EF_AD; None if it lacks either."""
    try:
        imsi = Imsi.from_bytes(data.find("EF_IMSI")[1].data)
        length = mnc_length_of(data.find("EF_AD")[1].data)
    except InputError:
        return None
    return imsi.home(length) if length and not imsi.problem else None


def _set_credentials(
    data: CardData, algorithm: str | None, k: bytes | None, opc: bytes | None, op: bytes | None
) -> None:
    old = data.credentials
    if old is None:
        if k is None:
            raise InputError("the card has no key K yet; give it with --ki")
        data.credentials = Credentials((algorithm or "milenage").lower(), k, opc, op)
    else:
        # OP and OPc mean Milenage, whatever the profile had, unless they are TUAK's own.
        sizes = {len(key) for key in (opc, op) if key is not None}
        is_milenage = sizes and (old.algorithm != "tuak" or sizes == {KEY_SIZE})
        name = (algorithm or ("milenage" if is_milenage else old.algorithm)).lower()
        if not sizes and (name == "tuak") == (old.algorithm == "tuak"):
            opc, op = (None, old.op) if old.op else (old.opc, None)
        res_length = old.res_length if name == old.algorithm else None
        data.credentials = replace(
            old, algorithm=name, k=old.k if k is None else k, opc=opc, op=op, res_length=res_length
        )
    if old is None or old.algorithm != data.credentials.algorithm:
        data.sqn_policy, data.sqn = default_policy(data.credentials.algorithm), {}
