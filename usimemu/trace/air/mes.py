"""Telling the MEs of a recording apart by their identities, and reading each one's messages with its keys."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from usimemu.coding.apdu import Ins
from usimemu.coding.identities import Imsi
from usimemu.errors import InputError
from usimemu.nas.decoder import UNREAD, decode
from usimemu.nas.follower import Follower, Keyring
from usimemu.nas.messages import PROCEDURES, Message, Name, Type
from usimemu.trace.air.connections import Connection
from usimemu.trace.air.copies import split_header
from usimemu.trace.air.sightings import Sighting
from usimemu.trace.captures.payloads import OWN_LOG
from usimemu.trace.challenges import ChallengeFinder
from usimemu.trace.exchange import Exchange
from usimemu.trace.recent import Recent
from usimemu.trace.timeline import AirMessage, Moment, Unreadable, Vantage

_MOST = 4096  # MEs whose keys are kept at a time
_SIGNERS = 16  # the latest of them, whose keys are tried on a message of nobody known
_DELETED = 0xFFFFFFFF
_EF_IMSI, _IMSI_BY_SFI = b"\x6f\x07", b"\x87\x00"
_AT_SWITCH_ON = (Name.ATTACH_REQUEST, Name.REGISTRATION_REQUEST, Name.LU_REQUEST)
_ACCEPTS = {procedure.accept for procedure in PROCEDURES.values()}


@dataclass(eq=False, slots=True)
class Me:
    imsi: Imsi | None = None
    ours: bool = False  # its own log or the card's trace is among the files, or it used the card's identity
    has_our_keys: bool | None = None  # by its RES
    is_released: bool = False  # since its latest message
    same_as: Me | None = None  # once a later message has shown who it is
    first: int = 0  # the numbers of its first and latest connections
    last: int = 0
    claims: bool = False  # it came with a temporary identity
    came_with_card: bool = False  # and that was the card's
    may_be_starting: bool = False  # its first message is one that follows a switch-on
    was_accepted: bool = False
    was_unread: bool = False  # it may have been given an identity in a message that was not read

    def resolved(self) -> Me:
        return self.same_as or self


class Choice(NamedTuple):
    mes: set[Me]
    doubtful: set[Me]  # they are left out, but gave no IMSI


class Population:
    """`known` are the temporary identities that the card holds at the start."""

    def __init__(self, keys: Keyring, imsi: Imsi | None, known: Iterable[int]) -> None:
        self.imsi = imsi  # ours, where it was given or the card's traffic shows it
        self._keys, self._known = keys, frozenset(known) - {0, _DELETED}
        self._owners: list[Me] = []  # by the number of a connection
        self._by_imsi: dict[Imsi, Me] = {}
        self._by_temporary: Recent[tuple[str, int], Me] = Recent(4 * _MOST)
        self._followers: Recent[Me, Follower] = Recent(_MOST)
        self._card_rands: Recent[bytes, bool] = Recent(_MOST)
        self._challenges = ChallengeFinder()
        self._imsi_selected = False

    def owner(self, connection: int) -> Me:
        return self._owners[connection].resolved()

    def see_card(self, exchange: Exchange) -> None:
        """The card's traffic gives session keys, and tells which ME the card is in."""
        command, response, _ = exchange
        if challenge := self._challenges.see(exchange):
            self._card_rands[challenge.rand] = True
            if challenge.res:
                self._keys.learn(challenge.rand, challenge.res, challenge.ck, challenge.ik)
        elif self.imsi is None and command[1] == Ins.SELECT:
            self._imsi_selected = command[5:][: command[4] if command[4:] else 0].endswith(_EF_IMSI)
        elif self.imsi is None and command[1] == Ins.READ_BINARY:
            reads_it = command[2:4] == _IMSI_BY_SFI or (self._imsi_selected and not any(command[2:4]))
            if reads_it and not (imsi := Imsi.from_bytes(response[:-2])).problem:
                self.imsi = imsi

    def read(self, first: Sighting) -> tuple[AirMessage | Unreadable, int]:
        """The message, and the number of its connection."""
        copies = sorted([first, *first.copies], key=lambda each: (each.plain, each.connection.own_log))
        sent = copies[0]
        uplink = next((each.uplink for each in copies if each.uplink is not None), None)
        cell = next((each.cell for each in copies if each.cell), None)
        number = self._number(sent, [each.connection for each in copies], uplink)
        me = self.owner(number)
        me.is_released, me.last = False, max(me.last, number)
        follower = self._followers[me] = self._followers.get(me) or Follower(self._keys)
        imsi = me.imsi or self.imsi
        follower.supi = imsi.digits if imsi else None
        read = follower.read(
            sent.data, uplink=uplink, plmn=cell.plmn if cell else None, deciphered=sent.plain
        )
        message, uplink = read.message, read.uplink
        mac = message.mac.value if message.mac else None
        if message.name in UNREAD and copies[-1].plain and not sent.plain:
            message = decode(split_header(copies[-1].data)[1] or copies[-1].data, uplink=uplink)
        at = Moment(first.time)
        if message.name in UNREAD or uplink is None:
            why = "ciphered" if message.name is Name.CIPHERED else message.title
            if uplink is None and message.name not in UNREAD:
                why = f"{message.label}, whose direction the capture does not tell"
            me.was_unread |= not uplink
            return Unreadable(at, uplink, why, cell, mac, first.source, first.frame), number
        self._learn(sent.connection, number, message, uplink, read.res_ok)
        is_stripped = sent.plain and sent.carrier[1] != OWN_LOG  # of its security header
        protected = True if mac else None if is_stripped else False
        seen_in = frozenset(each.vantage for each in copies)
        if Vantage.ME in seen_in:
            self.owner(number).ours = True
        origin = first.source, first.frame, any(each.continues for each in copies)
        return AirMessage(at, message, cell, uplink, protected, mac, read.res_ok, seen_in, *origin), number

    def release(self, connection: int) -> bool:
        """False if another file has shown this release already."""
        me = self.owner(connection)
        is_new, me.is_released = not me.is_released, True
        return is_new

    def choose(self, imsi: Imsi | None, later: Iterable[Imsi]) -> Choice | None:
        """Ours, or the ME with `imsi`, also once it has a card of `later`; None if nothing tells.

        One that never gave its IMSI is taken for it only where no other ME is about, and its identity allows.
        """
        everyone = {me.resolved() for me in self._owners}
        unnamed = {me for me in everyone if me.imsi is None}
        wanted = self._by_imsi.get(self.imsi) if self.imsi else None
        chosen = {wanted} if wanted else {me for me in (unnamed if imsi else everyone) if me.ours}
        swapped = {self._by_imsi[each] for each in later if each in self._by_imsi}
        rest = set(self._by_imsi.values()) - swapped
        if swapped and not chosen and not imsi and len(rest) <= 1:  # the first card has a lab's own IMSI
            chosen = rest | swapped
        if not chosen:
            return None
        chosen |= swapped
        chosen |= {me for me in unnamed if me.ours}
        return self._with_unnamed(chosen, everyone)

    def only_one(self, imsi: Imsi | None) -> Choice:
        """The one ME that there is, whatever its IMSI: a lab has its own. It must not belie `imsi`."""
        everyone = {me.resolved() for me in self._owners}
        named = set(self._by_imsi.values())
        if len(named) > (0 if imsi else 1):
            found = ", ".join(sorted(map(str, self._by_imsi))[:8]) + (", ..." if len(named) > 8 else "")
            if imsi:
                raise InputError(f"no ME in the capture gives the IMSI {imsi}; it has {found}")
            ours = f"none gives the IMSI {self.imsi}" if self.imsi else "nothing tells which is yours"
            raise InputError(f"the capture has {len(named)} MEs, and {ours}; choose with --imsi: {found}")
        chosen = named or {me for me in everyone if me.has_our_keys}
        return self._with_unnamed(chosen, everyone) if chosen else Choice(everyone, set())

    def _with_unnamed(self, chosen: set[Me], everyone: set[Me]) -> Choice:
        others = everyone - chosen
        doubtful = {me for me in others if me.imsi is None and me.has_our_keys is not False}
        strangers = set(_strangers(doubtful, chosen))
        if doubtful == others:
            return Choice(chosen | doubtful - strangers, strangers)
        return Choice(chosen, doubtful)

    def _number(self, sighting: Sighting, connections: list[Connection], uplink: bool | None) -> int:
        """The first of `connections` decides: an ME's own log is of the ME that the network saw."""
        first = connections[0]
        if first.number is None:
            logged = [self.owner(each.number) for each in connections if each.number is not None]
            message = decode(sighting.data, uplink=uplink)
            me = self._identified(message, first.s_tmsi) or self._signer(sighting)
            self._open(first, me or (logged[0] if logged else self._newcomer(message, first.s_tmsi)))
        assert first.number is not None
        for other in connections[1:]:
            if other.number is None:
                self._open(other, self.owner(first.number))
        return first.number

    def _newcomer(self, message: Message, s_tmsi: int | None) -> Me:
        identities = {s_tmsi, *(number for _, number in _temporaries(message))}
        with_card = not self._known.isdisjoint(identities)
        return Me(
            ours=s_tmsi in self._known,
            first=len(self._owners),
            claims=any(identities) or message.name is Name.SERVICE_REQUEST,
            came_with_card=with_card,
            may_be_starting=message.name in _AT_SWITCH_ON
            and message.type not in (Type.PERIODIC, Type.MOBILITY),
        )

    def _signer(self, sighting: Sighting) -> Me | None:
        """A MAC tells whose a message is where its identity was given out of sight."""
        latest = islice(reversed(self._followers.items()), _SIGNERS)
        return next((me.resolved() for me, its in latest if its.protects(sighting.data, uplink=True)), None)

    def _open(self, connection: Connection, me: Me) -> None:
        connection.number = len(self._owners)
        self._owners.append(me)

    def _identified(self, message: Message, s_tmsi: int | None) -> Me | None:
        if message.imsi:
            return self._by_imsi.get(message.imsi)
        identities = [*_temporaries(message), *([] if s_tmsi is None else [("m_tmsi", s_tmsi)])]
        if me := next(filter(None, map(self._by_temporary.get, identities)), None):
            return me.resolved()
        # Zeros that no network gave out stand for no identity, and so for the ME that was heard last.
        is_blank = identities and not any(number for _, number in identities)
        return next(reversed(self._followers)).resolved() if is_blank and self._followers else None

    def _learn(
        self, connection: Connection, number: int, message: Message, uplink: bool, res_ok: bool | None
    ) -> None:
        me = self.owner(number)
        if message.imsi and uplink and message.imsi != me.imsi:
            me = self._named(connection, number, me, message.imsi)
        for identity in _temporaries(message):
            me.ours |= uplink and identity[1] in self._known
            if not uplink or (identity[1] and identity not in self._by_temporary):
                self._by_temporary[identity] = me
        me.ours |= message.rand in self._card_rands
        me.was_accepted |= message.name in _ACCEPTS
        if res_ok is not None:
            me.has_our_keys = me.has_our_keys or res_ok

    def _named(self, connection: Connection, number: int, me: Me, imsi: Imsi) -> Me:
        """A connection has shown its IMSI, and may not be of the ME that it seemed to be."""
        if me.imsi and connection.own_log:  # the same ME, with another card
            self._by_imsi.setdefault(imsi, me)
            return me
        named = self._by_imsi.setdefault(imsi, Me(imsi, first=number) if me.imsi else me)
        named.imsi = named.imsi or imsi
        if named is not me and me.imsi is None:
            me.same_as = named
            named.ours |= me.ours
            if follower := self._followers.pop(me, None):
                self._followers[named] = follower
        self._owners[number] = named
        return named


def _strangers(unnamed: set[Me], chosen: set[Me]) -> Iterator[Me]:
    """Those with an identity that ours cannot have: it brings one only to its first request of all."""
    if any(me.was_unread for me in chosen):
        return
    opening = min(chosen, key=lambda me: me.first)
    for me in unnamed:
        may_be_earlier = me.may_be_starting and me.last < opening.first and not opening.came_with_card
        if me.claims and not may_be_earlier:
            yield me


def _temporaries(message: Message) -> Iterator[tuple[str, int]]:
    for kind, value in (("m_tmsi", message.temporary), ("tmsi", message.tmsi), ("ptmsi", message.ptmsi)):
        number = int.from_bytes(value, "big") if isinstance(value, bytes) else value
        if number is not None and number != _DELETED:
            yield kind, number
