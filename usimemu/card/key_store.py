"""Where a card finds its authentication keys and keeps its sequence numbers."""

from __future__ import annotations

from typing import TYPE_CHECKING

from usimemu.auth.credentials import Credentials
from usimemu.auth.registry import algorithm_for
from usimemu.auth.sqn import SqnPolicy, empty_slots
from usimemu.card.memory import Memory
from usimemu.card.model import CardData
from usimemu.card.sysmocom_files import read_credentials, read_sequence_numbers
from usimemu.coding.path import USIM, FilePath
from usimemu.files.card_models import model_named

if TYPE_CHECKING:
    from usimemu.auth.algorithm import Algorithm


def credentials_of(data: CardData, application: FilePath = USIM) -> Credentials | None:
    """What the USIM, the ISIM or (with DF_GSM) the 2G side of any card authenticates with.

    None if it has no keys, or is set to an algorithm that usimemu lacks.
    """
    return read_credentials(data, model_named(data.model), application) if data.model else data.credentials


def sequence_numbers_of(data: CardData) -> dict[FilePath, bytes]:
    """The SQN slots of each application that has accepted a challenge, on any card."""
    if not data.model:
        return dict(data.sqn)
    model = model_named(data.model)
    found = {keys.application: read_sequence_numbers(data, model, keys) for keys in model.key_sets}
    return {application: state[1] for application, state in found.items() if state and any(state[1])}


class KeyStore:
    """One set of credentials that no file shows, and sequence numbers for each application.

    `application` is the path of the USIM, the ISIM or DF_GSM.
    """

    def __init__(self, memory: Memory) -> None:
        self.memory = memory
        self._algorithm: Algorithm | None = None

    def algorithm(self, application: FilePath, *, gsm: bool) -> Algorithm | None:
        """What answers a challenge in GSM context, or else in 3G context; None if nothing can.

        It is asked once for each challenge.
        """
        if self._algorithm is None and self.memory.data.credentials:
            self._algorithm = algorithm_for(self.memory.data.credentials)
        return self._algorithm

    def sequence_numbers(self, application: FilePath) -> tuple[SqnPolicy, bytes]:
        data = self.memory.data
        return data.sqn_policy, data.sqn.get(application) or empty_slots(data.sqn_policy)

    def save_sequence_numbers(self, application: FilePath, slots: bytes) -> None:
        self.memory.store.save_sqn(application, slots)
        self.memory.data.sqn[application] = slots
