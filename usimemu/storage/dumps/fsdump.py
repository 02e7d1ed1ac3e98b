"""The JSON of pySim-shell's `fsdump`. It goes by name: a file's identifier is only in its header."""

from __future__ import annotations

import json
import re
from typing import Any

from usimemu.coding.fcp import FileHeader, Structure
from usimemu.coding.identities import Iccid
from usimemu.coding.path import MF, FilePath
from usimemu.coding.status import NOT_FOUND, describe_status
from usimemu.coding.text import parse_hex, parse_integer, quoted
from usimemu.coding.tlv import iter_tlv
from usimemu.errors import InputError
from usimemu.files.lookup import path_of
from usimemu.storage.dumps.entry import (
    DECODED,
    INCOMPLETE,
    MAX_DEPTH,
    MAX_FILES,
    Entry,
    Listing,
    application_header,
    checked_name,
    file_header,
    joined,
    tagged,
)

_START = re.compile(r"^[ \t]*\{", re.MULTILINE)  # the shell's own messages may come first


def is_json(text: str) -> bool:
    return _START.search(text) is not None


def read_json(text: str, source: str) -> Listing:
    start = _START.search(text)
    try:
        root, _ = json.JSONDecoder().raw_decode(text, start.end() - 1 if start else 0)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source}, line {error.lineno}: not valid JSON ({error.msg}); is it cut off?"
        ) from None
    except (RecursionError, ValueError):
        raise InputError(
            f"{source} is nested too deeply, or has too long a number, to be an fsdump"
        ) from None
    if not isinstance(root, dict) or not isinstance(root.get("files"), dict):
        raise InputError(f"{source} is JSON, but no fsdump of pySim-shell: it has no object 'files'")
    listing, place = Listing(), source
    if "# Stopping early" in text:
        listing.remarks.append(INCOMPLETE)
    try:
        if len(root["files"]) > MAX_FILES:
            raise InputError(f"it has {len(root['files'])} files; the limit is {MAX_FILES}")
        listing.atr = _hex(root.get("atr") or "", "the ATR")
        listing.extras = json.dumps(root["usimemu"]) if "usimemu" in root else ""
        aids = [_hex(aid, "an AID") for aid in _object(root.get("aids") or {}, "aids")]
        if len(aids) > MAX_FILES:
            raise InputError(f"it has {len(aids)} applications; the limit is {MAX_FILES}")
        paths = {"MF": MF}
        for key, item in sorted(root["files"].items(), key=lambda pair: pair[0].count("/")):
            place = f"{source}, file {quoted(key)}"
            _add(listing, key, _object(item, "its entry"), paths)
        place = source
        seen = [entry.header.aid for entry in listing.entries if entry.header and entry.header.aid]
        for aid in aids:  # an applet that answers SELECT with nothing has no entry
            if not any(whole.startswith(aid) for whole in seen):
                listing.entries.append(Entry(FilePath.of_application(aid), application_header(b"", aid)))
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    return listing


def _add(listing: Listing, key: str, item: dict[str, Any], paths: dict[str, FilePath]) -> None:
    if key.count("/") > MAX_DEPTH:
        raise InputError(f"it lies deeper than {MAX_DEPTH} levels; that is the limit")
    above, _, name = key.rpartition("/")
    checked_name(name)
    refusal = _object(item.get("error") or {}, "error").get("sw_actual")
    status = int.from_bytes(_hex(refusal, "the status word")[:2], "big") if refusal else None
    if "fcp_raw" not in item:
        if "error" not in item:
            raise InputError("it has neither 'fcp_raw' nor 'error'")
        if status not in NOT_FOUND:
            try:
                listing.entries.append(Entry(path_of(key), None, status=status, name=name))
            except InputError:
                listing.remarks.append(f"the header and the identifier of {quoted(key)}; it is left out")
        return
    answer = _hex(item["fcp_raw"], "fcp_raw")
    if above == "MF" and name.startswith("ADF"):
        header = application_header(answer, b"")
        path = FilePath.of_application(header.aid)
    else:
        header = file_header(answer)
        if header.fid is None:
            raise InputError("its header has no file identifier")
        path = (paths.get(above) or path_of(above)).child(header.fid) if above else MF
    paths[key] = path
    contents = _contents(header, item["body"]) if "body" in item else None
    listing.entries.append(Entry(path, header, answer, contents, status, name))


def _contents(header: FileHeader, body: object) -> bytes:
    if header.structure is Structure.DIRECTORY:
        raise InputError("it is a directory, but has a body")
    if header.structure is Structure.BER_TLV:
        return b"".join(
            tagged(parse_integer(tag, "a tag", 1, 0xFFFFFF), _hex(value, "the body"))
            for tag, value in _object(body, "the body").items()
        )
    units = body if header.structure.has_records and isinstance(body, list) else [body]
    if not all(isinstance(unit, str) for unit in units):
        raise InputError(DECODED)
    return joined(header, [_hex(unit, "the body") for unit in units])


def _hex(value: object, what: str) -> bytes:
    if not isinstance(value, str):
        raise InputError(f"{what} is not a string of hex")
    return parse_hex(value, what, secret=True)


def _object(value: object, what: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{what} is not a JSON object")
    return value


def write_json(listing: Listing) -> str:
    """pySim's decoded `fcp` is left out: it says nothing that `fcp_raw` does not."""
    names: dict[FilePath, list[str]] = {}
    files: dict[str, Any] = {}
    for entry in listing.entries:
        path = names[entry.path] = [*names.get(entry.path.parent, []), entry.name]
        if entry.answer or entry.path.ids:
            files["/".join(path)] = {"path": path, **_item(entry)}
    root: dict[str, Any] = {
        "name": "UICC" if listing.entries[0].answer[:1] == b"\x62" else "SIM",
        "atr": listing.atr.hex(),
        "eid": None,
        "iccid": _iccid(listing),
        "aids": {path.aid.hex(): {} for path in names if path.aid and not path.ids},
        "files": files,
    }
    return (
        json.dumps(root | ({"usimemu": json.loads(listing.extras)} if listing.extras else {}), indent=4)
        + "\n"
    )


def _item(entry: Entry) -> dict[str, Any]:
    header, contents = entry.header, entry.contents
    item: dict[str, Any] = {"fcp_raw": entry.answer.hex()} if header else {}
    if header and header.structure is Structure.DIRECTORY:
        return item
    if header is None or contents is None:
        error = {"message": describe_status(entry.status) if entry.status else "the contents are not known"}
        words = {"sw_actual": f"{entry.status:04x}", "sw_expected": "9000"} if entry.status else {}
        return item | {"error": words | error}
    if header.structure is Structure.BER_TLV:
        return item | {"body": {str(each.tag): each.value.hex() for each in iter_tlv(contents)}}
    units = [unit.hex() for unit in header.split(contents)]
    return item | {"body": units if header.structure.has_records else units[0]}


def _iccid(listing: Listing) -> str | None:
    for entry in listing.entries:
        if entry.path == path_of("EF_ICCID") and entry.contents:
            return Iccid.from_bytes(entry.contents).digits.lower()
    return None
