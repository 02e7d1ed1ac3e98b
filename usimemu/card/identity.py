"""GET IDENTITY: the card conceals its SUPI as a SUCI (TS 31.102 7.5)."""

from __future__ import annotations

from usimemu.card.authentication import require_application, usim_services
from usimemu.card.session import Channel, RefusalError, Session, require_length, require_parameters
from usimemu.coding.apdu import Command
from usimemu.coding.bcd import pack_digits, unpack_digits
from usimemu.coding.identities import Imsi, Plmn
from usimemu.coding.path import USIM
from usimemu.coding.status import Status
from usimemu.coding.suci import Suci
from usimemu.coding.tlv import encode_tlv
from usimemu.errors import InputError
from usimemu.files.card_models import model_named
from usimemu.files.codecs.five_g import SuciCalcInfo
from usimemu.files.codecs.identity import mnc_length
from usimemu.files.codecs.supi import GCI, GLI, SupiNai
from usimemu.files.lookup import path_of
from usimemu.files.promises import SUCI_BY_USIM, SUPI_IS_NAI

_SUCI_CONTEXT = 0x01


def get_identity(session: Session, channel: Channel, command: Command) -> bytes:
    if (model := session.memory.data.model) and not model_named(model).computes_suci:
        raise RefusalError(Status.INSTRUCTION_NOT_SUPPORTED)
    require_parameters(command, p2=_SUCI_CONTEXT)
    require_application(session, channel, USIM)
    if not usim_services(session) >= SUCI_BY_USIM:
        raise RefusalError(Status.CONDITIONS_NOT_SATISFIED)
    try:
        answer = encode_tlv(0xA1, _suci(session).to_bytes())
    except InputError:  # damaged settings must not give the IMSI away in clear
        raise RefusalError(Status.CONDITIONS_NOT_SATISFIED) from None
    require_length(command, len(answer))
    return answer


def _suci(session: Session) -> Suci:
    from usimemu.auth.suci import conceal

    def contents(name: str) -> bytes:
        return session.memory.peek(path_of(name)) or b""

    home: Plmn | str
    if SUPI_IS_NAI in usim_services(session):
        nai = SupiNai.from_bytes(contents("DF_5GS/EF_SUPI_NAI"))
        home, supi_type, plaintext = nai.realm, nai.supi_type, nai.user.encode()
    else:
        imsi, length = Imsi.from_bytes(contents("ADF_USIM/EF_IMSI")), mnc_length(contents("ADF_USIM/EF_AD"))
        if imsi.problem or length is None:
            raise InputError("the card has no valid IMSI and MNC length")
        home, supi_type, plaintext = imsi.home(length), 0, pack_digits(imsi.digits[3 + length :])
    routing = unpack_digits(contents("DF_5GS/EF_Routing_Indicator")[:2]).rstrip("F") or "0"  # TS 23.003 2.2B
    scheme, key_id, key = _protection(contents("DF_SAIP/EF_SUCI_Calc_Info"))
    if supi_type in (GLI, GCI):  # these are never concealed (TS 23.003 28.15.5 and 28.16.5)
        scheme, key_id = 0, 0
    return Suci(home, routing, scheme, key_id, conceal(scheme, key, plaintext), supi_type)


def _protection(settings: bytes) -> tuple[int, int, bytes]:
    """The best scheme that we have, with its key. Without a key it is the null scheme (7.5.1.1)."""
    from usimemu.auth.suci import NULL_SCHEME, PROFILE_A, PROFILE_B

    info = SuciCalcInfo.from_bytes(settings) if settings.strip(b"\xff") else SuciCalcInfo()
    for scheme, index in info.schemes:
        if scheme == NULL_SCHEME:
            break
        if scheme in (PROFILE_A, PROFILE_B) and (key := info.key_at(index)):
            return scheme, *key
    return NULL_SCHEME, 0, b""
