"""Store a file as DNA, shuffle the strands, and read it back.

No letter comes 4 times running, no strand holds an EcoRI site either way round, and 40 to 60% of
each strand is G or C. The primers at both ends are part of what must keep to those rules.
"""

import random
from pathlib import Path
from tempfile import TemporaryDirectory

import zeroerror as ze

rules = ze.load("dna:window=0,run=3,motifs=GAATTC,reverse=yes")
code = ze.WordCode(rules, length=60, gc=(0.4, 0.6), prefix="ACACGACG", suffix="AGATCGGA")
print(f"each strand holds {code.bits} bits")

with TemporaryDirectory() as folder:
    original, pool, copy = (Path(folder, name) for name in ("original", "pool.txt", "copy"))
    original.write_bytes(b"feedback")
    ze.write_words(code, original, pool)
    strands = pool.read_text().split()
    print("strands:", *strands, sep="\n  ")

    pool.write_text("\n".join(random.sample(strands, len(strands))))
    ze.read_words(code, pool, copy)
    print("read back:", copy.read_bytes())
