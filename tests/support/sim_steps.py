"""A notation for the test procedures of TS 51.017, on a SIM that has every service of TS 51.011.

Steps stand between semicolons or on lines of their own. A step is words, then `>` and a pattern
for the data and the status word. Without a pattern, the step must succeed.
"""

import re

from support.cards import Terminal, pin

SERVICES = [number for number in range(1, 60) if number != 31]  # barred dialling would close EF_IMSI
CHV1, CHV2, PUK, WRONG = "00000000", "3579", "13243546", "11111111"
PROFILE = f"""
base: {{base}}
pins:
  PIN1: {{{{value: "{CHV1}", enabled: yes, puk: {PUK}}}}}
  PIN2: {{{{value: {CHV2}}}}}
files:
  EF_SST: {SERVICES}
  DF_GSM/EF_ECC:
  DF_GSM/EF_SUME:
  DF_GSM/EF_EXT6:
  DF_GSM/EF_EXT7:
"""
PATHS = {
    "MF": "3f00",
    "GSM": "3f00 7f20",
    "TELECOM": "3f00 7f10",
    "ICCID": "3f00 2fe2",
    "ADN": "3f00 7f10 6f3a",
    **{name: f"3f00 7f20 {fid}" for name, fid in {"LP": "6f05", "IMSI": "6f07", "KC": "6f20"}.items()},
    **{name: f"3f00 7f20 {fid}" for name, fid in {"SST": "6f38", "ACM": "6f39", "LOCI": "6f7e"}.items()},
}
MODES = {"next": "0002", "previous": "0003", "current": "0004"}
KEYS = {"verify": "20", "change": "24", "disable": "26", "enable": "28", "unblock": "2c"}
PLAIN = {"invalidate": "04", "rehabilitate": "44", "sleep": "fa"}


class Sim(Terminal):
    def __init__(self, base, files=""):
        super().__init__(PROFILE.format(base=base) + files)
        self.header = b""

    def run(self, script):
        for step in filter(str.strip, re.split("[;\n]", script)):
            words, _, pattern = step.partition(">")
            answer = self.step(*words.split())
            assert re.fullmatch(pattern.replace(" ", "") or ".*(9000|9f..)", answer), (step, answer)
        return self

    def step(self, verb, *words):
        if verb in PATHS:
            return self.select(*PATHS[verb].split())
        if verb in KEYS:
            number = "02" if words[:1] == ("2",) else "00" if verb == "unblock" else "01"
            codes = words[number == "02" :] or {"02": [CHV2], "00": [PUK, CHV1], "01": [CHV1]}[number]
            data = "".join(pin(WRONG if code == "wrong" else code) for code in codes)
            return self.send(f"a0{KEYS[verb]}00{number}{len(data) // 2:02x}{data}")
        if verb in PLAIN:
            return self.send(f"a0{PLAIN[verb]}000000")
        return getattr(self, f"_{verb}")(*words) if verb.isalpha() else self.send("".join([verb, *words]))

    def select(self, *fids):
        """Down a path; the last file's header is kept."""
        for fid in fids:
            answer = self.send("a0a4000002" + fid)
        if answer.startswith("9f"):
            self.header = bytes.fromhex(self.send("a0c00000" + answer[2:])[:-4])
        return answer

    def _reset(self):
        self.card.reset()
        return "9000"

    def _adm(self):
        return self.send("a020000a08" + b"88888888".hex())

    def _byte(self, number):
        """One byte of the last header, counted from 1."""
        return f"{self.header[int(number) - 1]:02x}"

    def _chv(self):
        """By STATUS: whether CHV1 is on, and the tries left for it and for its unblock code."""
        header = bytes.fromhex(self.send("a0f2000016")[:-4])
        return f"{'off' if header[13] & 0x80 else 'on'}{header[18] & 15}/{header[19] & 15}"

    def _read(self, mode):
        return self.send(f"a0b2{self._address(mode)}{self.header[14]:02x}")

    def _update(self, mode, byte):
        return self.send(f"a0dc{self._address(mode)}{self.header[14]:02x}" + byte * self.header[14])

    def _seek(self, p2, pattern):
        answer = self.send(f"a0a200{p2}{len(pattern) // 2:02x}{pattern}")
        return self.send("a0c0000001") if answer == "9f01" else answer

    def _address(self, mode):
        """P1 and P2: a mode, a record's number, `last`, `last+1` and so on, or the two bytes after `=`."""
        if mode in MODES or mode[0] == "=":
            return MODES.get(mode, mode[1:])
        last = int.from_bytes(self.header[2:4], "big") // self.header[14]
        return f"{last + int(mode[4:] or 0) if mode.startswith('last') else int(mode):02x}04"
