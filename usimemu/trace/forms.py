"""What a file seems to be, when it is in no form that is read."""

from __future__ import annotations

import re

_UNPACK = "Unpack it, or compress it with gzip"
_PCAP = "Save it from Wireshark as pcapng"
_DIAG = "Export it as text with QCAT, or as pcap with QCSuper or SCAT"
KNOWN = (
    "A trace is a pcap or pcapng capture, lines of 'command response' in hex, or a log of simtrace2-sniff, "
    "simtrace2-cardem-pcsc, pcscd --apdu, pySim's --apdu-trace, QXDM, QCAT or AT commands"
)
_BY_START = (
    (rb"PK\x03\x04|PK\x05\x06", "a ZIP archive", _UNPACK),
    (rb"\xfd7zXZ\x00", "compressed with xz", _UNPACK),
    (rb"\x5d\x00\x00", "compressed with lzma", _UNPACK),
    (rb"BZh[1-9]", "compressed with bzip2", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "compressed with zstd", _UNPACK),
    (rb"\x04\x22\x4d\x18", "compressed with lz4", _UNPACK),
    (rb"7z\xbc\xaf", "a 7z archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb"\x1f\x9d", "compressed with compress (.Z)", _UNPACK),
    (rb"\x1f\x8b", "compressed with gzip twice", "Unpack it once"),
    (rb"(?s).{257}ustar", "a tar archive", "Unpack it"),
    (rb"snoop\x00|btsnoop\x00|GMBU|\x34\xcd\xb2\xa1", "a capture in another format than pcap", _PCAP),
    (rb"%PDF-", "a PDF document", KNOWN),
    (rb"\{\\rtf", "an RTF document", "Save it as plain text"),
    (rb"\xd0\xcf\x11\xe0", "an Office document", "Save it as plain text"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8", "a picture", KNOWN),
    (rb"\x7fELF|MZ\x90", "a program", KNOWN),
    (rb"(?s)\x7e?(?:\x10\x00|\x98\x01\x00\x00).{8,}\x7e", "a binary log of a Qualcomm modem (QMDL)", _DIAG),
)
_BY_LINE = (
    (r"[\x00-\x08\x0e-\x1a]", "binary data", KNOWN),
    (r"^\s*<(?:\?xml|!doctype|html|pdml)", "XML or HTML", KNOWN),
    (r'^\s*[\[{]\s*(?:$|["{])', "JSON", KNOWN),
    (r"^Frame \d+: \d+ bytes|^No\.\s+Time\s+Source|^\s*\d+\s+\d+\.\d+\s.*→", "Wireshark's text", _PCAP),
    (r"simtrace2-|^Card state change|^TPDU|osmo_st2_", "SIMtrace2's console", "It shows no whole exchange"),
    (r"^\d{8} .*(?:\w\.c:\d+:|APDU:)", "pcscd's log", "It shows no whole exchange; run pcscd with --apdu"),
    (r"pySim", "pySim's output", "It shows no whole exchange; run it with --apdu-trace"),
    (r"^\[0x[0-9A-F]{4}\]|^%QCAT|^%MOBILE", "a Qualcomm log", "It shows no whole exchange in an item 0x19B7"),
    (r"\bAT[+^$][A-Z]", "an AT log", "It has no +CRSM or +CSIM with its answer"),
    (r"^(?:\"?[a-z][\w .]*[g-z]\w*\"?[,;]){2}", "a table (CSV)", KNOWN),
    (r"^[a-z_]+:(?: |$)", "YAML, such as a profile or a case", KNOWN),
)
_MOSTLY_HEX = re.compile(r"(?:[0-9a-f]{2}[ :,]?){4}|^\s*(?:>>>|<<<|atr|reset|#)", re.IGNORECASE)


def binary_form(start: bytes) -> str | None:
    """The rest of a sentence about a file that begins with `start`, if that gives it away."""
    return next(
        (f"seems to be {what}. {advice}" for sign, what, advice in _BY_START if re.match(sign, start)), None
    )


def text_form(lines: list[str]) -> str | None:
    """The same for its first lines. None if they look like our own format, in which something is amiss."""
    for sign, what, advice in _BY_LINE:
        if any(re.search(sign, line[:200], re.IGNORECASE) for line in lines):
            return f"seems to be {what}. {advice}"
    return (
        None
        if _MOSTLY_HEX.match(lines[0].replace("0x", "").strip())
        else f"seems to be text in no known form. {KNOWN}"
    )
