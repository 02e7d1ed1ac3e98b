"""The traps of following a context, on exchanges made here. Real stacks' captures are in tests/trace."""

from dataclasses import replace

import pytest

from support.messages import SAMPLES_5G
from usimemu.auth import kdf
from usimemu.auth.aka import make_vector
from usimemu.auth.credentials import Credentials
from usimemu.auth.registry import algorithm_for
from usimemu.coding.identities import Imsi, Plmn
from usimemu.nas.context import SecurityContext
from usimemu.nas.decoder import decode
from usimemu.nas.eap import Eap
from usimemu.nas.encoder import encode
from usimemu.nas.follower import Follower, Keyring
from usimemu.nas.messages import Check, Header, Layer, Message, Name, Type

KEYS = Credentials("milenage", bytes(range(16)), opc=bytes(range(16, 32)))
IMSI, VISITED = "001010123456789", Plmn("208", "95")
VECTOR = make_vector(algorithm_for(KEYS), bytes(range(32, 48)), 64, b"\x80\x00")
KASME = kdf.derive_kasme(VECTOR.ck, VECTOR.ik, VISITED, VECTOR.autn[:6])
OK, BAD, UNCHECKED = Check


class Exchange:
    def __init__(self, keyring=None, layer=Layer.EMM, plmn=VISITED):
        self.follower, self.layer, self.plmn = Follower(keyring or Keyring(KEYS)), layer, plmn
        self.context = None

    def bytes_of(self, name, uplink, header=None, **elements):
        message = Message(self.layer, name, **elements)
        return encode(
            self.context.protect(message, header, uplink=uplink) if header else message, uplink=uplink
        )

    def send(self, name, uplink, header=None, **elements):
        return self.follower.read(
            self.bytes_of(name, uplink, header, **elements), uplink=uplink, plmn=self.plmn
        )

    def authenticate(self, res=VECTOR.xres, ksi=1):
        self.send(Name.AUTH_REQUEST, False, ksi=ksi, rand=VECTOR.rand, autn=VECTOR.autn)
        return self.send(Name.AUTH_RESPONSE, True, res=res).res_ok

    def secure(self, algorithms=0x22, root=KASME):
        self.context = SecurityContext(1, root, algorithms=algorithms, five_g=self.layer is Layer.FGMM)
        header = Header.INTEGRITY_NEW_CONTEXT
        return self.send(Name.SECURITY_MODE_COMMAND, False, header, ksi=1, algorithms=algorithms).message.mac

    def reject(self):
        message = self.send(Name.SERVICE_REJECT, False, Header.CIPHERED, cause=9).message
        return message.cause, message.mac


@pytest.mark.parametrize("algorithms", [0x00, 0x11, 0x22, 0x33, 0x13])
def test_count_overflows_and_only_the_damaged_mac_is_bad(algorithms):
    air = Exchange()
    assert (air.authenticate(), air.secure(algorithms)) == (True, OK)
    for _ in range(4):  # with gaps, as where the capture lost messages
        air.context.downlink_count += 200
        air.context.uplink_count += 30
        assert air.reject() == (9, OK)
        assert air.send(Name.SERVICE_REQUEST, True, Header.SERVICE_REQUEST, ksi=1).message.mac is OK
    data = air.bytes_of(Name.SERVICE_REJECT, False, Header.CIPHERED, cause=9)
    message = air.follower.read(data[:1] + b"\x01\x02\x03\x04" + data[5:], uplink=False).message
    assert (message.cause, message.mac) == (9, BAD)
    assert air.reject() == (9, OK)


def test_a_wrong_res_is_found_but_wrong_keys_blame_nobody():
    assert Exchange().authenticate(res=bytes(8)) is False
    keyring = Keyring(replace(KEYS, k=bytes(16)))
    air = Exchange(keyring)
    assert (air.authenticate(), air.secure(), air.reject()) == (None, UNCHECKED, (None, UNCHECKED))
    assert keyring.misfits == 1


def test_the_cards_answer_stands_for_its_keys():
    keyring = Keyring()
    keyring.learn(VECTOR.rand, VECTOR.xres, VECTOR.ck, VECTOR.ik)
    air = Exchange(keyring)
    assert (air.authenticate(), air.secure(), air.reject()) == (True, OK, (9, OK))


def test_bare_nas_names_no_network():
    keyring = Keyring(KEYS)
    air = Exchange(keyring, plmn=None)
    air.send(Name.IDENTITY_RESPONSE, True, imsi=Imsi(IMSI))
    assert (air.authenticate(), air.secure(), air.reject()) == (True, UNCHECKED, (None, UNCHECKED))
    keyring.plmns.append(VISITED)
    data = air.bytes_of(Name.SERVICE_REJECT, False, Header.CIPHERED, cause=9)
    read = air.follower.read(data, uplink=None)
    assert (read.message.cause, read.message.mac, read.uplink) == (9, OK, False)


def test_the_old_context_applies_until_the_security_mode_command():
    air = Exchange()
    air.authenticate(), air.secure()
    air.send(Name.AUTH_REQUEST, False, Header.CIPHERED, ksi=2, rand=bytes(16), autn=bytes(16))
    assert air.reject() == (9, OK)
    assert air.secure(root=bytes(32)) is UNCHECKED  # a key that the capture does not show
    assert air.reject() == (None, UNCHECKED)


@pytest.mark.parametrize(("stored", "mac"), [(None, UNCHECKED), (bytes(32), UNCHECKED), (KASME, OK)])
def test_a_context_from_before_the_capture(stored, mac):
    keyring = Keyring(KEYS)
    keyring.contexts += [SecurityContext(3, stored, 700, 600, 0x21)] if stored else []
    air = Exchange(keyring)
    air.context = SecurityContext(3, KASME, 700, 600, 0x21)
    assert air.send(Name.ATTACH_REQUEST, True, Header.INTEGRITY, ksi=3, imsi=Imsi(IMSI)).message.mac is mac
    assert air.reject() == (9 if mac is OK else None, mac)


@pytest.mark.parametrize("by_eap", [False, True])
def test_5g_needs_the_supi_and_hides_part_of_an_initial_message(by_eap):
    air, name = Exchange(layer=Layer.FGMM), kdf.network_name(VISITED)
    inputs = VECTOR.ck, VECTOR.ik, name
    if by_eap:
        k_aut, kausf = kdf.derive_eap_keys(*inputs, VECTOR.autn[:6], IMSI)
        air.send(Name.AUTH_REQUEST, False, ksi=1, eap=Eap.challenge(1, VECTOR.rand, VECTOR.autn, name, k_aut))
        assert air.send(Name.AUTH_RESPONSE, True, eap=Eap.response(1, VECTOR.xres, k_aut)).res_ok
    else:
        kausf = kdf.derive_kausf(*inputs, VECTOR.autn[:6])
        assert air.authenticate(VECTOR.xres) is False
        assert air.authenticate(kdf.derive_res_star(*inputs, VECTOR.rand, VECTOR.xres))
    assert air.secure(root=kdf.derive_kamf(kdf.derive_kseaf(kausf, name), IMSI, bytes(2))) is UNCHECKED
    air.follower.supi = IMSI
    assert air.reject() == (9, OK)

    elements = {"type": Type.MOBILITY, "ksi": 1, "guti": SAMPLES_5G["guti"], "tai": SAMPLES_5G["tai"]}
    data = air.bytes_of(Name.REGISTRATION_REQUEST, True, Header.INTEGRITY, **elements)
    assert (decode(data).tai, decode(data).partial) == (None, True)
    whole = air.follower.read(data, uplink=True).message
    assert (whole.tai, whole.partial, whole.mac) == (SAMPLES_5G["tai"], False, OK)

    air.context.kasme = bytes(32)  # a handover brings a new K_AMF, and then also counts from 0
    assert air.reject()[1] is BAD
    air.context.downlink_count = 1
    assert [air.reject()[1] for _ in range(4)] == [UNCHECKED] * 4


def test_a_receiver_refuses_a_replay():
    sender, receiver = (SecurityContext(1, KASME, 255, 0, 0x11) for _ in range(2))
    message = Message(Layer.EMM, Name.TAU_COMPLETE)
    first, second = (
        encode(sender.protect(message, Header.CIPHERED, uplink=True), uplink=True) for _ in range(2)
    )
    assert decode(first, uplink=True, context=receiver).name is Name.TAU_COMPLETE
    for data, accepted in ((first, True), (first, False), (second, True)):
        assert receiver.verify(decode(data, uplink=True, context=receiver), uplink=True) is accepted
