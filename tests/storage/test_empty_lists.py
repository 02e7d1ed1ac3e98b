"""`[]` in a profile empties a list that its base has filled."""

from pathlib import Path

import pytest

from usimemu.files.codec import ListCodec
from usimemu.files.lookup import codec_of, full_name
from usimemu.storage.document import parse_document
from usimemu.storage.profiles.loader import build_profile, load_profile


@pytest.mark.parametrize("empty", ["[]", "{value: []}"])
@pytest.mark.parametrize("base", ["31.121-eutran", "lab", "gsm-sim"])
def test_an_empty_list_empties_every_list_file(base, empty):
    card = load_profile(base).data
    lists = [path for path in card.contents if isinstance(codec_of(path), ListCodec)]
    filled = [path for path in lists if codec_of(path).all_entries(card.read(path))]
    assert len(filled) > 2
    for path in filled:
        text = f"{{base: {base}, files: {{{full_name(path)}: {empty}}}}}"
        found = build_profile(parse_document(text, "p"), Path()).data.read(path)
        assert (codec_of(path).all_entries(found), len(found.data)) == ([], len(card.read(path).data)), path
