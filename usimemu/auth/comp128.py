"""COMP128 in its three versions, for GSM only. No standard publishes them; the tables are their constants."""

from __future__ import annotations

from usimemu.auth.algorithm import GsmOnly, xor

_ROUNDS = 8
_LEVELS = 5

# Version 1 has a table for each level of its butterfly, from 9 bits to 8 down to 5 bits to 4.
_COMPRESSION = (
    bytes.fromhex(
        "66b1baa2029c704b3719080cfbc1f6bc6dd597352a4fbf73e9f2a4dfd1946ca1fc25f42f40d306edb9a08b714c8a3b46"
        "431a0d9d3fb3dd1ed624a645987ccf74f7c229544701310e5f23a915604ed7e1b6f31c5cc976044af880110b9284f530"
        "955a782757e66ae8af137ebeca8d89b0fa1b6528dbe33a1433b262d88c1620793d67cb481d6e55d4b4cc96b70f42acc4"
        "38c59e00642d990790dea3a73c87d2e7aea526f9e022dce5d9d0f144cebd7dffef36a8597b7a499175ea8f6381c8c052"
        "68aa88eb5d51cdadec5e69342ee4c60539fe619b8e85c7abbb3241b57f6b93e2b8da83214d561f2c583eee12182b9a17"
        "509f866f0972035b1082530ac3f0fd77b166a2ba9c024b7019370c08c1fbbcf6d56d35974f2a73bff2e9dfa494d1a16c"
        "25fc2ff4d340ed06a0b9718b8a4c463b1a439d0db33f1edd24d645a67c9874cfc2f7542901470e31235f15a94e60e1d7"
        "f3b65c1c76c94a0480f80b11849230f55a952778e657e86a13afbe7e8dcab0891bfa2865e3db143ab233d862168c7920"
        "673d48cb6e1dd455ccb4b796420fc4acc538009e2d640799de90a7a3873ce7d2a5aef92622e0e5dcd0d944f1bdceff7d"
        "36ef59a87a7b9149ea75638fc88152c0aa68eb88515dadcd5eec3469e42e05c6fe399b61858eabc732bbb5416b7fe293"
        "dab82183564d2c1f3e5812ee2b18179a9f506f8672095b0382100a53f0c377fd"
    ),
    bytes.fromhex(
        "130b50722b01455e27127f756103552b1b7c46532f473f0a2f594f040e3b0b05236b67441556245b557e20326d5e7806"
        "354f1c2d635f292258445d376e7d69145a504c60173c594079380e4a6508134e4c42682e6f32200327003a195c161233"
        "39417774166d07563b5d3e6e4e634d430c71576266055821263817084b2d0d4b5f3f1c317b7814702c1e0f626a02671d"
        "526b2a7c181e29106c64752849280772527324700c6664545c3048610936374a717b111a353a0409457a15762a3c1b49"
        "767d220f417354403e514601186f79536851317f30691f0a065b57251036747e1f260d00486a4d3d1a432e1d60253d34"
        "65112c6c473442392133195a02777a23"
    ),
    bytes.fromhex(
        "34322c061531293b27331920332f342b250428223d0c1c043a17080f0c160912370a212332012b03390d3e0e072a2c3b"
        "3e391b06081f1a3629162d14270310383002151c242a3c212212000b180a113d1d0e2d1a372e0b11362e09181e3c2000"
        "1426021e3a230110382817300d13131b1f352f263f0f3105253519243f1d0507"
    ),
    bytes.fromhex(
        "01051d0619011217111300091819061f1c14181e041b030d0f100e120403080914000c1a15081c021d020f070b160e0a"
        "11150c1e1a1b101f0b070d170a051613"
    ),
    bytes.fromhex("0f0c0a04010e0b0705000e0701020d080a03040906000302050608090b0d0f0c"),
)
_OUTER = bytes.fromhex(
    "c5eb3c9762600364f8762a75acd3b5cb3d7e9c5795e03784ba3feeff55539821a0b8d2db9f0bb4c282d49305d75c1b2e"
    "71bb3419b94fdd30461f650fc3c932de89e9e56a7ab7b2b190cfeab625fee3e736d18541ca45eddcbd927844157d261e"
    "029b35c4aeb033f6a74c6e145279677038ad31d9fc0072e47b0c5da1fde8f0af4380169e59124d6dbe113e0499a33b91"
    "8a074acd0aa2502d686f96d69a1cbfa9d558c1c6c8f527a47c544e01bcaa1756e28d2006837fc728871039475be1a8f2"
    "ce61a62c0e5aecefe6f4df6c667794fb1dd80809f9d018695e22405f734886cc2bf7f3da2f3a496bf1b37442248f51fa"
    "8b130d8e8c81c063ab9d88294b23a51a"
)
_INNER = bytes.fromhex(
    "aa2a5f8d6d1e47591a93e7cdefd47c81d84f0fb9990efba200f1acc52b0ac2eb0614482d8f68a177298826bd87195d12"
    "e0abfcc33f133aa5173785fed690dcb29c346ee161b78c273558dba710c63ede4c8baf5e338673164301f9d90305e88a"
    "1f3874a34680ea84e5b8f40d2249e99ab383d7ec8edf1b39f66cd308fd5542f5c14ebe041107967f98d525ba02f32ea9"
    "44653caed09eb045eebf5a53a67d4d3b155c3197a8630932927175e441e6285236ede3661c246b182c7ecec93d72a4cf"
    "b51d5b40ddff309bc06fb4d2b6f7cb94d162ad0b4b7bfa76202ff0ca4ab16450c421f8569d89788254cc7a51f2bcc895"
    "e2daa0bb6a2357696091c79f0c796770"
)


class Comp128(GsmOnly):
    def gsm(self, rand: bytes) -> tuple[bytes, bytes]:
        if self.name == "comp128v1":
            return _version_1(self.k, rand)
        sres, kc = _version_3(self.k, rand)
        return sres, kc if self.name == "comp128v3" else _weakened(int.from_bytes(kc, "big") >> 10)


def _weakened(bits: int) -> bytes:
    """Versions 1 and 2 give 54 bits of Kc, and ten zeros."""
    return ((bits & (1 << 54) - 1) << 10).to_bytes(8, "big")


def _version_1(k: bytes, rand: bytes) -> tuple[bytes, bytes]:
    block, bits = rand, ""
    for _ in range(_ROUNDS):
        state = list(k + block)
        for level, table in enumerate(_COMPRESSION):
            reach = 16 >> level
            for low in (n for n in range(32) if not n & reach):
                a, b = state[low], state[low + reach]
                state[low] = table[(a + 2 * b) % len(table)]
                state[low + reach] = table[(2 * a + b) % len(table)]
        bits = "".join(f"{nibble:04b}" for nibble in state)
        block = int("".join(bits[17 * n % 128] for n in range(128)), 2).to_bytes(16, "big")
    return int(bits[:32], 2).to_bytes(4, "big"), _weakened(int(bits, 2))


def _version_3(k: bytes, rand: bytes) -> tuple[bytes, bytes]:
    key, block = xor(k, rand)[::-1], rand[::-1]
    for _ in range(_ROUNDS):
        state = list(block + key)
        for level in range(_LEVELS):
            mixed = [_OUTER[_INNER[state[16 + n]] ^ state[n]] for n in range(16)]
            others, run = state[16:], 1 << level
            for n in range(16):
                place = n // run * 2 * run + n % run
                state[place], state[place + run] = mixed[n], _OUTER[_INNER[mixed[n]] ^ others[n]]
        source = int.from_bytes(bytes(state), "little")
        block = sum((source >> 19 * (n + 1) % 256 & 1) << n for n in range(128)).to_bytes(16, "little")
    output = block[::-1]
    return output[:4], output[8:]
