"""Trying a card with a network's values: what `usimemu auth` does."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from usimemu.auth.aka import RAND_SIZE, OutOfStep, WrongMac, make_vector, next_sqn, open_auts
from usimemu.auth.credentials import GSM_ONLY, Credentials
from usimemu.auth.registry import algorithm_for
from usimemu.coding.identities import Iccid
from usimemu.coding.path import DF_GSM, FilePath
from usimemu.errors import InputError
from usimemu.files.card_models import model_of_atr
from usimemu.files.lookup import path_of
from usimemu.programming import diagnosis
from usimemu.programming.card_files import CardFiles
from usimemu.programming.card_keys import StoredKeys, read_keys
from usimemu.programming.diagnosis import Diagnosis, ReadKeys
from usimemu.programming.keyfile import KeyFile
from usimemu.programming.sources import row_of_card
from usimemu.programming.subscriber import Subscriber
from usimemu.programming.values import shown_imsi
from usimemu.terminal.challenge import authenticate
from usimemu.terminal.client import CardClient
from usimemu.terminal.keys import pin_is_enabled, present_adm, present_pin
from usimemu.terminal.link import Link


class Trial:
    """A card with its PIN met, and the network's values: those `given`, on top of the card's row."""

    def __init__(self, link: Link, given: Subscriber, key_file: KeyFile | None, pin: bytes | None) -> None:
        self.client, self.values = CardClient(link), given
        self.files = CardFiles(self.client)
        if pin:
            present_pin(self.client, pin)
        if key_file:
            iccid = Iccid.from_bytes(self.files.read(path_of("EF_ICCID")).data)
            row = row_of_card(key_file, iccid, [], Subscriber(), lambda: shown_imsi(self.files))
            self.values = row.subscriber.overridden_by(given)
        if not pin and pin_is_enabled(self.client):
            if not self.values.pin:
                raise InputError("the card's PIN1 is enabled; give it with --pin")
            present_pin(self.client, self.values.pin)

    def diagnose(
        self, application: FilePath, sqn: int | None, amf: bytes, adm: bytes | None, *, force_adm: bool
    ) -> Diagnosis:
        """DF_GSM asks for a 2G challenge. `adm` is sent only if no challenge finds the cause."""
        network = self.values.credentials()
        if application == DF_GSM or network.algorithm in GSM_ONLY or self.client.gsm:
            if name := self.values.algorithm_2g:
                values = Subscriber(k=self.values.k) if name in GSM_ONLY else self.values
                network = replace(values, algorithm=name).credentials()
            return diagnosis.diagnose_gsm(self.client, network, self._reader(DF_GSM, adm, force_adm))
        stored = self._reader(application, adm, force_adm)
        return diagnosis.diagnose(
            self.client, network, sqn=sqn, amf=amf, application=application, stored=stored
        )

    def answer(self, application: FilePath, rand: bytes, autn: bytes) -> dict[str, Any]:
        """What the card says to a challenge that was made elsewhere."""
        keys = algorithm_for(self.values.credentials()) if self.values.k else None
        answer = authenticate(self.client, rand, autn, application)
        if isinstance(answer, WrongMac):
            return {"answer": "wrong-mac"}
        if isinstance(answer, OutOfStep):
            card_sqn = open_auts(keys, rand, answer.auts) if keys else None
            return {"answer": "out-of-step", "auts": answer.auts.hex(), "card_sqn": card_sqn}
        return {"answer": "accepted"} | {
            name: value and value.hex() for name, value in answer._asdict().items()
        }

    def _reader(self, application: FilePath, adm: bytes | None, force: bool) -> ReadKeys | None:
        if adm is None:
            return None
        model = model_of_atr(self.client.link.atr)
        keys = model.key_set(application) if model else None
        if model is None or keys is None:
            raise InputError(
                "usimemu does not know where this card keeps its keys, so leave --adm out. It was not sent"
            )

        def read() -> StoredKeys:
            present_adm(self.client, adm, force=force)
            return read_keys(self.files, model, keys)

        return read


def vectors(
    keys: Credentials, count: int, sqn: int | None, amf: bytes, rand: bytes | None
) -> Iterator[dict[str, Any]]:
    """Each has the next SQN, and a RAND of its own unless one is given."""
    algorithm, sqn = algorithm_for(keys), next_sqn(0) if sqn is None else sqn
    for number in range(count):
        own = rand or os.urandom(RAND_SIZE)
        if algorithm.supports_3g:
            sqn = next_sqn(sqn) if number else sqn
            made = vars(make_vector(algorithm, own, sqn, amf))
            yield {"sqn": sqn, "amf": amf.hex()} | {name: value.hex() for name, value in made.items()}
        else:
            yield dict(zip(("rand", "sres", "kc"), map(bytes.hex, (own, *algorithm.gsm(own))), strict=True))
