import pytest

import zeroerror as ze


@pytest.fixture
def typed(tmp_path):
    """Load some text as a file."""

    def load(text, read_as=None, name="c.txt", **options):
        (tmp_path / name).write_bytes(text.encode())
        return ze.load(tmp_path / name, read_as, **options)

    return load
