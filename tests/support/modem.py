"""A modem on a pseudo-terminal, with a virtual card inside and the quirks that real modems have."""

import os
import re
import select
import threading
import tty
from collections.abc import Container
from dataclasses import dataclass, field

from usimemu.card.uicc import Card
from usimemu.coding.access import AccessRule, Condition, Operation
from usimemu.coding.chaining import follow
from usimemu.coding.gsm_header import encode_file, parse_header
from usimemu.coding.keys import PIN1
from usimemu.coding.path import USIM

ERROR = ["ERROR"]
_BY_PIN = AccessRule.of(dict.fromkeys((Operation.READ, Operation.UPDATE), Condition.of_key(PIN1)))


@dataclass
class MockModem:
    card: Card
    crsm: bool = True
    csim: str = "yes"  # or "error", or "dropped"
    paths: str = "standard"  # or "from-mf", "refused", "ignored"
    header_length: str = "any"  # "255": only that P3; "exact": it answers 6C with the length
    channels: bool = True  # lets MANAGE CHANNEL through
    untidy: bool = False  # echo, unsolicited lines, bare lower-case hex, and 91xx for 9000
    sim_headers: bool = False  # turns each FCP into a SIM's header
    missing_is_error: bool = False
    updates: tuple = ("+CRSM", "+CSIM")  # the commands through which it updates
    reserve: bool = False  # +CSIM works only after AT+CSIM=1
    power_saving: str | None = None  # +CSIM works only while this is "0"
    counter: str = "+CPINR"
    line_end: bytes = b"\r"  # what a command must end with
    busy: int = 0  # so many card commands are answered with "SIM busy"
    meddle: Container = ()  # the numbers of the commands after which it selects a file of its own
    script: dict = field(default_factory=dict)  # the start of a command, and the lines to answer it with
    heard: list = field(default_factory=list)

    def __enter__(self):
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        self.device = os.ttyname(self._slave)
        self.address = f"at:{self.device}"
        self._reserved = self._stop = False
        self._start_card()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *_):
        self.unplug()
        os.close(self._slave)

    def unplug(self):
        if not self._stop:
            self._stop = True
            self._thread.join()
            os.close(self._master)

    def _start_card(self):
        self.card.reset()
        self.uicc = USIM in self.card.data.files
        self.locked = self.card.data.pins[PIN1].enabled
        if self.uicc:
            self._apdu("00A4040C07" + USIM.aid.hex())

    def _serve(self):
        pending = b""
        while not self._stop:
            if select.select([self._master], [], [], 0.01)[0]:
                *lines, pending = (pending + os.read(self._master, 4096)).split(self.line_end)
                for line in map(bytes.decode, lines):
                    self.heard.append(line)
                    answer = self._answer(line[2:])
                    if self.untidy and answer:
                        answer = [line, "+CREG: 1", *answer[:-1], "RING", '+QIND: "csq",20,99', answer[-1]]
                    os.write(self._master, "".join(f"\r\n{text}\r\n" for text in answer).encode())

    def _answer(self, command):
        for start, lines in self.script.items():
            if command.startswith(start):
                return lines
        name, _, arguments = command.partition("=")
        pin = self.card.data.pins[PIN1]
        if name in ("+CRSM", "+CSIM", "+CPIN?") and self.busy:
            self.busy -= 1
            return ["+CME ERROR: 14"] if "AT+CMEE=1" in self.heard else ERROR
        if name == "+CRSM" and self.crsm:
            return ["+CME ERROR: SIM PIN required"] if self.locked else self._restricted(arguments)
        if name == "+CSIM" and self.csim != "error":
            return [] if self.csim == "dropped" else self._generic(arguments)
        if name == "+CPIN" and self.locked:
            digits = arguments.strip('"').encode().ljust(8, b"\xff")
            self.locked = self._apdu(f"{self._class}20000108{digits.hex()}").status != 0x9000
            return ["+CME ERROR: 16"] if self.locked else ["OK"]
        if name == "+UPSV" and self.power_saving:
            self.power_saving = arguments
            return ["OK"]
        if command == "+CFUN=1":
            self._start_card()
        if name.rstrip("?") == self.counter:
            forms = {"+CPINR": "SIM PIN,{},3", "+QPINC": '"SC",{},10'}
            return [f"{self.counter}: " + forms.get(self.counter, "{},3,10,10").format(pin.tries), "OK"]
        return {
            "": ["OK"],
            "+CMEE=1": ["OK"],
            "+CFUN=0": ["OK"],
            "+CFUN=1": ["OK"],
            "+CPIN?": ["+CPIN: " + ("SIM PIN" if self.locked else "READY"), "OK"],
            '+CLCK="SC",2': [f"+CLCK: {pin.enabled:d}", "OK"],
            "+UPSV?": [f"+UPSV: {self.power_saving}", "OK"] if self.power_saving else ERROR,
        }.get(command, ERROR)

    @property
    def _class(self):
        return "00" if self.uicc else "A0"

    def _apdu(self, text):
        return follow(self.card.transmit, bytes.fromhex(text))

    def _hex(self, data):
        return data.hex() if self.untidy else f'"{data.hex().upper()}"'

    def _generic(self, arguments):
        if arguments in ("0", "1") and self.reserve:
            self._reserved = arguments == "1"
            return ["OK"]
        found = re.fullmatch(r'(\d+),"([0-9A-F]+)"', arguments)
        if not found or int(found[1]) != len(found[2]) or self.reserve != self._reserved:
            return ERROR
        command = bytes.fromhex(found[2])
        if self.power_saving not in (None, "0") or (command[1] == 0x70 and not self.channels):
            return ERROR
        if command[1] in (0xD6, 0xDC) and "+CSIM" not in self.updates:
            return ERROR
        response = self.card.transmit(command)
        if len(self.heard) in self.meddle:
            self._select("", "6F07")
        return [f"+CSIM: {2 * len(response)},{self._hex(response)}", "OK"]

    def _restricted(self, arguments):
        ins, fid, p1, p2, p3, data, path = [text.strip('"') for text in (arguments + "," * 6).split(",")[:7]]
        ins = int(ins)
        if path and (self.paths == "refused" or path.startswith("3F00") != (self.paths == "from-mf")):
            return ERROR
        if (ins == 192 and self.header_length == "255" and p3 != "255") or (
            ins in (214, 220) and "+CRSM" not in self.updates
        ):
            return ERROR
        path = "" if self.paths == "ignored" else path.removeprefix("3F00")
        answer, status = self._select(path, f"{int(fid):04X}")
        if not answer and self.missing_is_error:
            return ["+CME ERROR: 100"]
        if answer and ins != 192:
            answer, status = self._apdu(self._class + bytes(map(int, (ins, p1, p2, p3))).hex() + data)
        elif answer and self.sim_headers:
            answer = answer if answer[0] != 0x62 else encode_file(parse_header(answer), _BY_PIN)
        if answer and ins == 192 and self.header_length == "exact" and p3 != str(len(answer)):
            answer, status = b"", 0x6C00 | len(answer)
        status = 0x9120 if self.untidy and status == 0x9000 else status
        return [f"+CRSM: {status >> 8},{status & 0xFF}" + (f",{self._hex(answer)}" if answer else ""), "OK"]

    def _select(self, path, fid):
        """Without a path it looks where the standard files are."""
        usual = ["7FFF"] if self.uicc else ["7F20", "7F10"]
        for directory in [path] if path else [""] if fid.startswith("2F") else usual:
            if self.uicc:
                response = self._apdu(f"00A40804{len(directory + fid) // 2:02X}{directory}{fid}")
            else:
                for step in re.findall("....", f"3F00{directory}{fid}"):
                    if not (response := self._apdu(f"A0A4000002{step}")).data:
                        break
            if response.data:
                break
        return response
