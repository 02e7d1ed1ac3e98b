"""The server's side of the SIM Access Profile: requests in, answers out, and no socket."""

from __future__ import annotations

from enum import IntEnum

from usimemu.coding.chaining import follow
from usimemu.errors import LinkError
from usimemu.serve.sap_messages import MAX_MESSAGE_BYTES, Kind, Message, Parameter
from usimemu.serve.served import ServedCard

_SMALLEST_MESSAGE_LIMIT = 276  # a response with 256 bytes of data
_ERROR = Message(Kind.ERROR_RESP, {})
_CARD_RESET = Message(Kind.STATUS_IND, {Parameter.STATUS_CHANGE: b"\x01"})
_CARD_REMOVED = Message(Kind.STATUS_IND, {Parameter.STATUS_CHANGE: b"\x03"})
_CARD_INSERTED = Message(Kind.STATUS_IND, {Parameter.STATUS_CHANGE: b"\x04"})
_CONNECTED, _SIZE_NOT_SUPPORTED, _SIZE_TOO_SMALL = b"\x00", b"\x02", b"\x03"
_READER_WITH_CARD, _CARD_POWERED = 0x50, 0x80
_NEED_A_CARD = (
    Kind.TRANSFER_APDU_REQ,
    Kind.TRANSFER_ATR_REQ,
    Kind.POWER_SIM_ON_REQ,
    Kind.POWER_SIM_OFF_REQ,
    Kind.RESET_SIM_REQ,
)


class _Result(IntEnum):
    OK = 0x00
    NOT_ACCESSIBLE = 0x02
    POWERED_OFF = 0x03
    REMOVED = 0x04
    ALREADY_POWERED_ON = 0x05
    NOT_SUPPORTED = 0x07


class SapSession:
    def __init__(self, served: ServedCard) -> None:
        self._served = served
        self.connected = False
        self._powered = self._removed = False

    def indications(self) -> list[Message]:
        """What the client must hear unasked: an injected fault has taken the card out, or put it back."""
        removed = bool(self._served.absence)
        if removed == self._removed or not self.connected:
            return []
        self._removed, self._powered = removed, False
        return [_CARD_REMOVED if removed else _CARD_INSERTED]

    def answer(self, request: Message) -> list[Message]:
        """The response, and any indication that follows it."""
        kind, parameters = request
        if kind == Kind.CONNECT_REQ:
            return self._connect(parameters.get(Parameter.MAX_MSG_SIZE, b""))
        if not self.connected:
            return [_ERROR]
        if self._removed and kind in _NEED_A_CARD:
            return [_response(kind, _Result.REMOVED)]
        if kind == Kind.TRANSFER_APDU_REQ:
            return [self._transfer(parameters), *self.indications()]
        if kind == Kind.DISCONNECT_REQ:
            self.connected = False
            self._power(False)
            return [Message(Kind.DISCONNECT_RESP, {})]
        if kind == Kind.CARD_READER_STATUS_REQ:
            status = bytes([_READER_WITH_CARD | _CARD_POWERED * self._powered])
            return [_response(kind, _Result.OK, {Parameter.CARD_READER_STATUS: status})]
        if kind == Kind.SET_TRANSPORT_PROTOCOL_REQ:
            if parameters.get(Parameter.TRANSPORT_PROTOCOL) != b"\x00":  # T=0
                return [_response(kind, _Result.NOT_SUPPORTED)]
            self._power(True)
            return [_response(kind, _Result.OK), _CARD_RESET]
        if kind == Kind.POWER_SIM_ON_REQ and self._powered:
            return [_response(kind, _Result.ALREADY_POWERED_ON)]
        if kind in (Kind.TRANSFER_ATR_REQ, Kind.POWER_SIM_OFF_REQ, Kind.RESET_SIM_REQ) and not self._powered:
            return [_response(kind, _Result.POWERED_OFF)]
        if kind == Kind.TRANSFER_ATR_REQ:
            return [_response(kind, _Result.OK, {Parameter.ATR: self._served.card.atr})]
        if kind in (Kind.POWER_SIM_OFF_REQ, Kind.POWER_SIM_ON_REQ, Kind.RESET_SIM_REQ):
            self._power(kind != Kind.POWER_SIM_OFF_REQ)
            return [_response(kind, _Result.OK)]
        return [_ERROR]

    def _connect(self, size: bytes) -> list[Message]:
        if len(size) != 2:
            return [_ERROR]
        if int.from_bytes(size, "big") < _SMALLEST_MESSAGE_LIMIT:
            return [Message(Kind.CONNECT_RESP, {Parameter.CONNECTION_STATUS: _SIZE_TOO_SMALL})]
        if int.from_bytes(size, "big") > MAX_MESSAGE_BYTES:
            offer = MAX_MESSAGE_BYTES.to_bytes(2, "big")
            return [
                Message(
                    Kind.CONNECT_RESP,
                    {Parameter.CONNECTION_STATUS: _SIZE_NOT_SUPPORTED, Parameter.MAX_MSG_SIZE: offer},
                )
            ]
        self.connected = True
        self._power(True)
        return [Message(Kind.CONNECT_RESP, {Parameter.CONNECTION_STATUS: _CONNECTED}), _CARD_RESET]

    def _transfer(self, parameters: dict[int, bytes]) -> Message:
        """CommandAPDU carries T=0 commands as they are; for CommandAPDU7816 the server does the chaining."""
        command = parameters.get(Parameter.COMMAND_APDU, parameters.get(Parameter.COMMAND_APDU_7816))
        if command is None:
            return _ERROR
        if not self._powered:
            return _response(Kind.TRANSFER_APDU_REQ, _Result.POWERED_OFF)
        if Parameter.COMMAND_APDU in parameters or len(command) < 4:
            response = self._served.transmit(command)
        else:
            try:
                response = follow(self._served.transmit, command).to_bytes()
            except LinkError:
                response = b""
        if not response:
            return _response(
                Kind.TRANSFER_APDU_REQ, _Result.REMOVED if self._served.absence else _Result.NOT_ACCESSIBLE
            )
        return _response(Kind.TRANSFER_APDU_REQ, _Result.OK, {Parameter.RESPONSE_APDU: response})

    def _power(self, on: bool) -> None:
        self._powered = on
        if on:
            self._served.reset()
        else:
            self._served.power_off()


def _response(request: int, result: _Result, more: dict[int, bytes] | None = None) -> Message:
    """Each response has the ID that follows its request's."""
    return Message(request + 1, {Parameter.RESULT_CODE: bytes([result]), **(more or {})})
