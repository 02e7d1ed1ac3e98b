"""Following one ME's security through a capture: checking RES and MACs, and deciphering.

A MAC is `bad` only under a context that is known to be the one in use. Anything less is `unchecked`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from usimemu.auth import kdf
from usimemu.coding.identities import Imsi, Plmn
from usimemu.errors import InputError
from usimemu.nas import decoder
from usimemu.nas.context import NO_KSI, SecurityContext
from usimemu.nas.keyring import Agreed, Keyring
from usimemu.nas.messages import AUTHENTICATION, Check, Layer, Message, Name, Protection
from usimemu.nas.sealed import Sealed

__all__ = ["Follower", "Keyring", "Read"]

_KEPT = 8  # contexts, and networks that a capture has named
_CIPHER_BITS = 0x70
_CHALLENGES, _ANSWERS, _FAILURES = map(frozenset, zip(*AUTHENTICATION.values(), strict=True))


class Read(NamedTuple):
    message: Message  # with `mac`
    uplink: bool | None  # None if neither the container nor the message tells
    res_ok: bool | None = None  # of an answer to a challenge, where the keys are at hand


@dataclass
class _Challenge:
    request: Message
    agreed: Agreed | None
    plmn: Plmn | None  # the serving network, if the capture names it or RES* has shown it


@dataclass
class _Held:
    """A context that the ME may be using. Until a MAC has verified, there may be several guesses or none."""

    ksi: int
    mapped: bool = False
    algorithms: int | None = None
    guesses: list[SecurityContext] = field(default_factory=list)
    is_sure: bool = False  # that the first guess is right
    challenge: _Challenge | None = None  # from which to guess again, as the capture tells more

    def verify(self, sealed: Sealed, uplink: bool) -> Protection | None:
        for context in self.guesses:
            # The next COUNT; one that is repeated or late; one after a gap; one that starts again.
            likely = sealed.count_from(context.next_count(uplink))
            counts = (likely, likely - sealed.modulus, likely + sealed.modulus, sealed.sequence)
            for count in dict.fromkeys(count for count in counts if 0 <= count < 2**24):
                if protection := decoder.verified(sealed, context, count, uplink):
                    context.used(count, uplink)
                    self.guesses, self.is_sure, self.challenge = [context], True, None
                    self.algorithms = context.algorithms
                    return protection
        return None

    def counts_anew(self, sealed: Sealed, directions: Iterable[bool]) -> bool:
        """As after a handover with a new K_AMF, which no NAS message announces (TS 33.501 6.9.2.3.3)."""
        counts = (self.guesses[0].next_count(uplink) % sealed.modulus for uplink in directions)
        return sealed.sequence <= 1 and all(sealed.sequence < count for count in counts)


@dataclass
class _System:
    """EPS or 5GS."""

    held: list[_Held] = field(default_factory=lambda: [_Held(NO_KSI)])  # the first is in use
    challenges: dict[int | None, _Challenge] = field(default_factory=dict)  # by KSI, until taken into use

    def use(self, held: _Held) -> None:
        if held is not self.held[0]:
            self.held = [held, *(other for other in self.held if other is not held)][:_KEPT]


class Follower:
    """`supi` is the IMSI's digits or the NAI. The keys of 5GS need it, and the air may never show it."""

    def __init__(self, keyring: Keyring, supi: str | None = None) -> None:
        self.keyring, self.supi = keyring, supi
        self._shown_supi: str | None = None
        self._plmns: dict[Plmn, None] = {}
        self._systems = {False: _System(), True: _System()}
        self._last: dict[Layer, _Challenge] = {}
        self._accept_goes_up: bool | None = None

    def read(
        self, data: bytes, *, uplink: bool | None, plmn: Plmn | None = None, deciphered: bool = False
    ) -> Read:
        """`deciphered` is for an ME's own log, which has plain text and any MAC behind a security header."""
        try:
            sealed = Sealed.from_bytes(data)
        except InputError:
            sealed = None
        if sealed is None:
            message = decoder.decode(data, uplink=uplink)
        else:
            message, uplink = self._open(sealed, uplink, deciphered)
        if uplink is None:
            uplink = decoder.direction_of(message)
        if message.name in (Name.DETACH_REQUEST, Name.DEREGISTRATION_REQUEST):
            self._accept_goes_up = not uplink
        elif message.name in (Name.DETACH_ACCEPT, Name.DEREGISTRATION_ACCEPT) and uplink is None:
            uplink = self._accept_goes_up
        self._note_identities(message)
        return Read(message, uplink, self._authenticate(message, plmn))

    def protects(self, data: bytes, *, uplink: bool) -> bool:
        """Whether a context of this ME made the MAC: that tells whose a message is when no identity does."""
        with suppress(InputError):
            if sealed := Sealed.from_bytes(data):
                sure = (held.guesses[0] for held in self._systems[sealed.five_g].held if held.is_sure)
                return any(
                    context.algorithms & 7
                    and decoder.verified(
                        sealed, context, sealed.count_from(context.next_count(uplink)), uplink
                    )
                    for context in sure
                )
        return False

    def _note_identities(self, message: Message) -> None:
        suci = message.suci
        if message.imsi and message.imsi.problem is None:
            self._shown_supi = message.imsi.digits
        elif suci:  # a concealed one may be of another card
            self._shown_supi = None if suci.scheme else suci.supi(suci.output)
        named = [each.plmn for each in (message.guti, message.tai, *(message.tai_list or ())) if each]
        for plmn in (*named, *([suci.home] if suci and isinstance(suci.home, Plmn) else [])):
            self._plmns[plmn] = None
            if len(self._plmns) > _KEPT:
                del self._plmns[next(iter(self._plmns))]

    # Authentication

    def _authenticate(self, message: Message, plmn: Plmn | None) -> bool | None:
        layer, name = message.layer, message.name
        challenges = self._systems[layer is Layer.FGMM].challenges if layer in (Layer.EMM, Layer.FGMM) else {}
        if name in _CHALLENGES and message.rand:
            challenge = _Challenge(message, self.keyring.answer(message.rand, message.autn), plmn)
            self._last[layer] = challenges[message.ksi] = challenge
        elif layer in self._last and (name in _FAILURES or message.auts):
            challenges.pop(self._last.pop(layer).request.ksi, None)
        elif layer in self._last and name in _ANSWERS and message.res:
            self._last[layer].plmn = self._last[layer].plmn or plmn
            return self._check_res(self._last[layer], message.res)
        return None

    def _check_res(self, challenge: _Challenge, res: bytes) -> bool | None:
        request, agreed = challenge.request, challenge.agreed
        if agreed is None:
            return None
        if request.layer is not Layer.FGMM or request.eap:
            return res in agreed.answers or (False if agreed.is_proven else None)
        for plmn in self._networks(challenge):
            inputs = agreed.ck, agreed.ik, kdf.network_name(plmn), request.rand or b""
            if any(kdf.derive_res_star(*inputs, own) == res for own in agreed.answers):
                challenge.plmn = plmn
                return True
        return False if challenge.plmn else None

    def _networks(self, challenge: _Challenge) -> list[Plmn]:
        """Each that may be the serving network, the likeliest first."""
        imsis = [Imsi(supi) for supi in self._supis() if Imsi(supi).problem is None]
        homes = [imsi.home(length) for imsi in imsis for length in (2, 3)]
        named = [challenge.plmn, *reversed(self._plmns), *self.keyring.plmns, *homes]
        return list(dict.fromkeys(filter(None, named)))

    def _supis(self) -> list[str]:
        return list(dict.fromkeys(filter(None, (self._shown_supi, self.supi, *self.keyring.supis))))

    def _roots(self, challenge: _Challenge) -> Iterator[bytes]:
        """Each K_ASME or K_AMF that it may have given."""
        request, agreed = challenge.request, challenge.agreed
        if agreed is None or not agreed.ck or request.autn is None:
            return
        ck, ik, concealed = agreed.ck, agreed.ik, request.autn[:6]
        for plmn in self._networks(challenge):
            if request.layer is Layer.EMM:
                yield kdf.derive_kasme(ck, ik, plmn, concealed)
                continue
            name = (request.eap and request.eap.network_name) or kdf.network_name(plmn)
            for supi in self._supis():
                if request.eap:
                    kausf = kdf.derive_eap_keys(ck, ik, name, concealed, supi).kausf
                else:
                    kausf = kdf.derive_kausf(ck, ik, name, concealed)
                yield kdf.derive_kamf(kdf.derive_kseaf(kausf, name), supi, request.abba or b"")

    # Protected messages

    def _open(self, sealed: Sealed, uplink: bool | None, deciphered: bool) -> tuple[Message, bool | None]:
        system = self._systems[sealed.five_g]
        if not sealed.is_ciphered:  # it may name its context
            self._choose(system, decoder.read_unchecked(sealed, uplink), sealed)
        if not system.held[0].is_sure:
            self._guess(system.held[0], sealed.five_g)
        directions = (True, False) if uplink is None else (uplink,)
        for held in (*system.held[: 1 if deciphered else None], *self._stored(sealed.five_g)):
            for direction in directions:
                if protection := held.verify(sealed, direction):
                    system.use(held)
                    return decoder.read_sealed(sealed, protection, direction), direction
        held = system.held[0]
        if sealed.five_g and held.is_sure and not deciphered and held.counts_anew(sealed, directions):
            system.use(held := _Held(held.ksi, held.mapped, held.algorithms))
        mac = Check.BAD if held.is_sure and not deciphered else Check.UNCHECKED
        is_plain = held.algorithms is not None and not held.algorithms & _CIPHER_BITS
        if is_plain or not sealed.is_ciphered:
            return decoder.read_sealed(
                sealed, Protection(sealed.header, sealed.sequence, mac=mac), uplink
            ), uplink
        if deciphered or held.algorithms is None:
            message = decoder.read_unchecked(sealed, uplink, mac)
            if message.name is not Name.CIPHERED:
                return message, uplink
        for direction in directions if held.is_sure else ():
            context = held.guesses[0]
            keys = context.protection(sealed.header, sealed.count_from(context.next_count(direction)))
            message = decoder.read_sealed(sealed, replace(keys, key=b"", mac=mac), direction)
            if message.name not in decoder.UNREAD:
                return message, direction
        return decoder.ciphered(sealed, mac), uplink

    def _stored(self, five_g: bool) -> list[_Held]:
        return [
            _Held(own.ksi, guesses=[replace(own)]) for own in self.keyring.contexts if own.five_g == five_g
        ]

    def _choose(self, system: _System, message: Message, sealed: Sealed) -> None:
        """Take into use the context that a request or a security mode command names."""
        ksi, mapped = message.ksi, bool(message.mapped)
        if ksi is None or message.name in _CHALLENGES or message.name is Name.AUTH_RESULT:
            return
        # A SERVICE REQUEST of EPS does not say whether its context is a mapped one.
        named = [
            held for held in system.held if held.ksi == ksi and (sealed.is_short or held.mapped == mapped)
        ]
        if message.name is not Name.SECURITY_MODE_COMMAND:
            system.use(named[0] if named else _Held(ksi, mapped))
            return
        algorithms = message.algorithms or 0
        held = _Held(ksi, mapped, algorithms)
        if not mapped and (challenge := system.challenges.pop(ksi, None)):
            held.challenge = challenge
            challenge.request = replace(challenge.request, abba=message.abba or challenge.request.abba)
            self._guess(held, sealed.five_g)
            is_named = challenge.plmn is not None and (self._shown_supi is not None or not sealed.five_g)
            held.is_sure = bool(held.guesses) and is_named
        else:  # new algorithms for an old key; or, if it counts from 0, perhaps a key not seen made
            old = [*named[:1], *(each for each in self._stored(sealed.five_g) if each.ksi == ksi)]
            held.guesses = [
                replace(context, algorithms=algorithms) for each in old for context in each.guesses
            ]
            held.is_sure = bool(old) and old[0].is_sure and sealed.sequence != 0
            held.challenge = old[0].challenge if old else None
        held.is_sure &= decoder.has_algorithms(algorithms)
        system.use(held)

    def _guess(self, held: _Held, five_g: bool) -> None:
        if held.challenge is not None:
            roots = dict.fromkeys(self._roots(held.challenge))
            held.guesses = [
                SecurityContext(held.ksi, root, 0, 0, held.algorithms or 0, five_g) for root in roots
            ]
