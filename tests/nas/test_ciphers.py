"""The test sets of TS 33.401 annex C, TS 35.217 and TS 35.223."""

import pytest

from usimemu.auth.ciphers import AES_128, SNOW_3G, ZUC, Inputs, cipher, eia1, eia3, mac
from usimemu.errors import InputError

h = bytes.fromhex


def first_bits(text, length):
    return int(text, 16) >> 4 * len(text) - length


@pytest.mark.parametrize(
    ("algorithm", "inputs", "length", "plain", "ciphered"),
    [
        (
            SNOW_3G,
            Inputs(h("d3c5d592327fb11c4035c6680af8c6d1"), 0x398A59B4, 5, 1),
            253,
            "981ba6824c1bfb1ab485472029b71d808ce33e2cc3c0b5fc1f3de8a6dc66b1f0",
            "989b719cdc33ceb7cf276a52827cef94a56c40c0ab9d81f7a2a9bac60e11c4b0",
        ),
        (
            SNOW_3G,
            Inputs(h("5acb1d644c0d51204ea5f1451010d852"), 0xFA556B26, 3, 1),
            120,
            "ad9c441f890b38c457a49d421407e8",
            "ba0f31300334c56b52a7497cbac046",
        ),
        (
            AES_128,
            Inputs(h("d3c5d592327fb11c4035c6680af8c6d1"), 0x398A59B4, 21, 1),
            253,
            "981ba6824c1bfb1ab485472029b71d808ce33e2cc3c0b5fc1f3de8a6dc66b1f0",
            "e9fed8a63d155304d71df20bf3e82214b20ed7dad2f233dc3c22d7bdeeed8e78",
        ),
        (
            ZUC,
            Inputs(h("173d14ba5003731d7a60049470f00a29"), 0x66035492, 15, 0),
            193,
            "6cf65340735552ab0c9752fa6f9025fe0bd675d9005875b200",
            "a6c85fc66afb8533aafc2518dfe784940ee1e4b030238cc800",
        ),
    ],
)
def test_ciphering(algorithm, inputs, length, plain, ciphered):
    assert first_bits(cipher(algorithm, inputs, h(plain)).hex(), length) == first_bits(ciphered, length)


@pytest.mark.parametrize(
    ("function", "inputs", "length", "message", "expected"),
    [
        (
            eia1,
            Inputs(h("7e5e94431e11d73828d739cc6ced4573"), 0x36AF6144, 24, 1),
            254,
            "b3d3c9170a4e1632f60f861013d22d84b726b6a278d802d1eeaf1321ba5929dc",
            0xE3259F6F,
        ),
        (eia3, Inputs(bytes(16), 0, 0, 0), 1, "00", 0xC8A9595E),
        (eia3, Inputs(h("47054125561eb2dda94059da05097850"), 0x561EB2DD, 20, 0), 90, "00" * 12, 0x6719A088),
        (
            eia3,
            Inputs(h("c9e6cec4607c72db000aefa88385ab0a"), 0xA94059DA, 10, 1),
            577,
            "983b41d47d780c9e1ad11d7eb70391b1de0b35da2dc62f83e7b78d6306ca0ea07e941b7be91348f9fcb170e2217fecd9"
            "7f9f68adb16e5d7d21e569d280ed775cebde3f4093c5388100",
            0xFAE8FF0B,
        ),
    ],
)
def test_integrity(function, inputs, length, message, expected):
    assert function(inputs, first_bits(message, length), length) == expected


def test_a_mac_of_whole_bytes():
    inputs = Inputs(h("2bd6459f82c5b300952c49104881ff48"), 0x38A6F056, 31, 0)
    assert mac(SNOW_3G, inputs, h("3332346263393861373479")) == h("731f1165")
    with pytest.raises(InputError, match="no NAS security algorithm 4"):
        mac(4, inputs, b"")
