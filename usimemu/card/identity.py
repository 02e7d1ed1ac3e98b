"""GET IDENTITY: the card conceals its SUPI as a SUCI (TS 31.102 7.5)."""

from __future__ import annotations

from usimemu.card.authentication import require_application, usim_services
from usimemu.card.session import Channel, RefusalError, Session, require_length, require_parameters
from usimemu.coding.apdu import Command
from usimemu.coding.bcd import unpack_digits
from usimemu.coding.identities import Imsi, Plmn
from usimemu.coding.path import USIM
from usimemu.coding.status import Status
from usimemu.coding.suci import Suci
from usimemu.coding.tlv import encode_tlv
from usimemu.errors import InputError
from usimemu.files.card_models import model_named
from usimemu.files.codecs.five_g import SuciCalcInfo
from usimemu.files.codecs.identity import mnc_length
from usimemu.files.codecs.supi import SupiNai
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
    from usimemu.auth.suci import make_suci

    def contents(name: str) -> bytes:
        return session.memory.peek(path_of(name)) or b""

    home: Plmn | str
    if SUPI_IS_NAI in usim_services(session):
        nai = SupiNai.from_bytes(contents("DF_5GS/EF_SUPI_NAI"))
        home, supi_type, user = nai.realm, nai.supi_type, nai.user
    else:
        imsi, length = Imsi.from_bytes(contents("ADF_USIM/EF_IMSI")), mnc_length(contents("ADF_USIM/EF_AD"))
        if imsi.problem or length is None:
            raise InputError("the card has no valid IMSI and MNC length")
        home, supi_type, user = imsi.home(length), 0, imsi.digits[3 + length :]
    routing = unpack_digits(contents("DF_5GS/EF_Routing_Indicator")[:2]).rstrip("F") or "0"  # TS 23.003 2.2B
    settings = contents("DF_SAIP/EF_SUCI_Calc_Info")
    info = SuciCalcInfo.from_bytes(settings) if settings.strip(b"\xff") else SuciCalcInfo()
    return make_suci(home, user, routing, info.protection(), supi_type)
