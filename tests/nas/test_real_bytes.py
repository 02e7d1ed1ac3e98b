"""What real stacks sent is read, and written again to the byte."""

import pytest

from usimemu.nas.carriers import unwrap
from usimemu.nas.decoder import decode
from usimemu.nas.encoder import encode
from usimemu.nas.grammar import grammar_of
from usimemu.nas.layouts import LAYOUTS
from usimemu.nas.messages import Name
from usimemu.nas.sealed import Sealed
from usimemu.trace.reader import TraceFile

# Of these a value keeps less than was sent, or there are several codings; one stack has 17 digits of IMEISV.
INEXACT = {"5GSRegResult", "5GSTAIList", "TAIList", "T3412", "T3512", "IMEISV"}


@pytest.mark.parametrize(
    ("capture", "names"),
    [
        (
            "oai-many-ues.pcapng",
            {Name.REGISTRATION_REQUEST, Name.REGISTRATION_ACCEPT, Name.DEREGISTRATION_REQUEST},
        ),
        ("amariue.pcap", {Name.AUTH_REQUEST, Name.SECURITY_MODE_COMMAND, Name.SECURITY_MODE_COMPLETE}),
        ("open5gs-attach.pcapng", {Name.ATTACH_ACCEPT, Name.TAU_REQUEST, Name.AUTH_FAILURE}),
    ],
)
def test_each_element_is_written_as_the_stack_wrote_it(shared, capture, names):
    seen = set()
    for payload in TraceFile(shared / "data/nas" / capture, pytest.fail, air=True):
        carried = unwrap(payload.protocol, payload.data)
        for data in carried.nas:
            sealed = Sealed.from_bytes(data)
            plain = sealed.text if sealed else data
            message = decode(plain, uplink=carried.uplink)
            assert message.name is not Name.UNDECODABLE or sealed.is_short, payload.frame
            if layout := LAYOUTS.get((message.layer, message.name, carried.uplink)):
                grammar = grammar_of(message.layer, layout.kind)
                theirs, ours = map(grammar.split, (plain, encode(message, uplink=carried.uplink)))
                for place in theirs.keys() & set(layout.places.values()) - INEXACT:
                    assert ours[place] == theirs[place], (payload.frame, place)
                seen.add(message.name)
    assert seen >= names
