"""Sequences in FASTA or FASTQ, or one to a line.

>name and any remark        @name          # a comment
GATTAC                      GATTACA        GATTACA
A                           +              CATTAGA
                            IIIIIII
"""

from collections.abc import Iterator

from zeroerror_support.errors import quoted
from zeroerror_support.files import PathLike, decoded, read_bytes

Named = tuple[str, str]
"""What a message calls a sequence, and its text."""


def read_sequences(path: PathLike) -> Iterator[Named]:
    """Each sequence of a file, whose contents decide its format. Wrapped lines join with spaces."""
    numbered = enumerate(map(str.strip, decoded(read_bytes(path), path).splitlines()), 1)
    lines = [(number, line) for number, line in numbered if line]
    if len(lines) % 4 == 0 and all(
        title.startswith("@") and plus.startswith("+")
        for (_, title), (_, plus) in zip(lines[::4], lines[2::4], strict=True)
    ):
        lines = lines[1::4]
    name, pieces = None, list[str]()
    for number, line in lines:
        if line.startswith(("#", ";")):
            continue
        if line.startswith(">"):
            if name:
                yield name, " ".join(pieces)
            name, pieces = f"line {number} ({quoted(line[1:].strip())})", []
        elif name:
            pieces.append(line)
        else:
            yield f"line {number}", line
    if name:
        yield name, " ".join(pieces)
