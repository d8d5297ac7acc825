"""Words are numbered exactly, and a file comes back from its words or is refused with the cause."""

import random
import re
from itertools import product
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import zeroerror as ze
from tests.samples import FIXTURES

RUNS = ze.load("dna:window=0,run=3")
DATA = random.Random(0).randbytes(600)
OPTIONS = "--length 40 --gc 40-60"
PRIMERS = f"{OPTIONS} --prefix ACGTC --suffix GACGT"  # each is the other's reverse complement
ENDS = st.text("ACGT", max_size=2)


def reverse_complement(strand):
    return strand[::-1].translate(str.maketrans("ACGT", "TGCA"))


@given(
    st.integers(1, 4), st.integers(1, 2), ENDS, ENDS, st.sampled_from([None, (0.4, 0.6), (0.5, 1)])
)
def test_the_messages_are_the_allowed_words_in_order(length, run, prefix, suffix, gc):
    def is_allowed(word):
        share = sum(map(word.count, "GC")) / len(word)
        is_balanced = gc is None or gc[0] <= share <= gc[1]
        return is_balanced and not re.search(rf"(.)\1{{{run}}}|G[AT]C", word)

    every = (prefix + "".join(middle) + suffix for middle in product("ACGT", repeat=length))
    words, rules = list(filter(is_allowed, every)), ze.load(f"dna:window=0,run={run},motifs=GWC")
    if not words:
        with pytest.raises(
            ze.ZeroErrorError, match=r"no word|breaks the constraint|no whole number"
        ):
            ze.WordCode(rules, length, gc, prefix, suffix)
        return
    code = ze.WordCode(rules, length, gc, prefix, suffix)
    assert ["".join(code.encode(m)) for m in range(code.messages)] == words
    assert [code.decode(word.lower()) for word in words] == list(range(len(words)))


def test_the_known_counts():
    runs = [ze.WordCode(ze.load(f"dna:window=0,run={run}"), 96).bits for run in range(1, 6)]
    assert runs == [152, 184, 190, 191, 191]
    assert ze.WordCode(RUNS, 150, (0.4, 0.6)).bits == 297
    assert ze.WordCode(ze.load("dna:run=3"), 150).bits == 272
    assert ze.WordCode(ze.load("rll:d=1,k=inf"), 10).messages == 89


def test_a_share_is_the_decimal_that_was_typed():
    code = ze.WordCode(RUNS, 40, gc=(0.45, 0.45))
    assert sum(map(code.encode(0).count, "GC")) == 18


def test_symbols_of_several_characters():
    code = ze.WordCode(ze.load("digital-sum"), 6)
    assert code.decode(" ".join(code.encode(7))) == code.decode(map(int, code.encode(7))) == 7


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: ze.WordCode(ze.load("cycle"), 5), "has noise.*ForwardCode"),
        (lambda: ze.WordCode(ze.load("rll"), 5, gc=(0, 1)), "is for DNA"),
        (lambda: ze.WordCode(RUNS, 5, gc=(40, 60)), "two shares from 0 to 1"),
        (lambda: ze.WordCode(RUNS, 5, prefix="AAAA"), "the prefix breaks"),
        (lambda: ze.WordCode(RUNS, 5, suffix="AXA"), "the suffix holds 'X'"),
        (lambda: ze.WordCode(RUNS, 10**5, gc=(0.4, 0.6)), "too many bytes"),
        (lambda: ze.WordCode(RUNS, 5).decode("CAAAA"), "at letter 5"),
        (lambda: ze.WordCode(RUNS, 5).decode("CA"), "has 2 letters"),
        (lambda: ze.WordCode(RUNS, 4, gc=(0.5, 0.5)).decode("ATAC"), "has 1 of G and C"),
        (lambda: ze.WordCode(RUNS, 1).encode(4), "out of range"),
        (lambda: ze.load("dna:window=0,gc_low=3"), "--gc"),
        (lambda: ze.load("dna:reverse=maybe"), "yes or no"),
        (lambda: ze.load("dna:motifs=@absent"), "absent"),
        (lambda: ze.load("dna:motifs=" + "N" * 20), "too many"),
    ],
)
def test_refusals(make, cause):
    with pytest.raises(ze.ZeroErrorError, match=cause):
        make()


@pytest.mark.parametrize("text", [">a\nGA\nW\n>b\r\nccg\r\n", "# sites\nGAW\n\nCCG"])
def test_motifs_from_a_file_and_their_reverse_complements(tmp_path, text):
    (tmp_path / "Sites.txt").write_text(text)
    read = ze.load(f"dna:window=0,motifs=@{tmp_path / 'Sites.txt'},reverse=yes")
    assert read == ze.load("dna:window=0,motifs=GAA+GAT+CCG+TTC+ATC+CGG")


@pytest.fixture
def pool(cli):
    """Write DATA, and give its words with a function that reads some text back."""

    def write(options=OPTIONS, data=DATA, rules=RUNS.name):
        Path("data").write_bytes(data)
        assert cli(f"write {rules} data --out pool.txt {options}").status == 0
        return Path("pool.txt").read_text().splitlines()

    def read(lines, options=OPTIONS, rules=RUNS.name):
        Path("back").unlink(missing_ok=True)
        Path("read.txt").write_bytes("\r\n".join(lines).encode())
        result = cli(f"read {rules} read.txt --out back {options}")
        assert Path("back").exists() == (result.status == 0)
        return Path("back").read_bytes() if result.status == 0 else result

    return write, read


@pytest.mark.parametrize("size", [0, 1, 57, 600])
@pytest.mark.parametrize(
    ("rules", "options"), [(RUNS.name, OPTIONS), ("digital-sum", "--length 30")]
)
def test_a_file_comes_back_in_any_order_and_repeated(pool, size, rules, options):
    write, read = pool
    words = write(options, DATA[:size], rules)
    assert read(random.Random(0).sample(words * 2, 2 * len(words)), options, rules) == DATA[:size]


def test_any_case_wrapping_and_headers(pool):
    write, read = pool
    words = write()
    assert read(part for w in words for part in (">x y", w[:25].lower(), w[25:], "")) == DATA
    assert read(part for w in words for part in (w[:25], w[25:])) == DATA
    assert read(part for w in words for part in ("@x", w, "+", ">" * 40)) == DATA


def test_strands_either_way_round_though_the_primers_mirror_each_other(pool):
    write, read = pool
    words, rng = write(PRIMERS), random.Random(0)
    assert read([rng.choice([w, reverse_complement(w)]) for w in words], PRIMERS) == DATA


def test_repetitive_data_gives_words_that_differ(pool):
    words = pool[0](data=bytes(2000))
    assert all(len({word[place] for word in words}) == 4 for place in range(40))


def test_what_is_missing_or_bad_is_named_and_nothing_is_written(pool):
    write, read = pool
    words = write()
    assert read(words[:3] + words[4:17] + words[18:]).refused("2 missing: words 3, 17")
    assert read(words[1:]).refused("Missing: word 0")
    assert read([*words[:5], "AAAA" + words[5][4:], *words[6:]]).refused("word 5", "line 6 breaks")
    assert read(words, "--length 41").refused("those of `write`", "has 40 letters")
    assert read(words, "--length 40 --gc 30-70").refused("those of `write`")
    assert read([]).refused("no words")


def test_no_single_wrong_letter_gives_a_wrong_file(pool):
    write, read = pool
    words = write(data=DATA[:40])
    for place, letter in product(range(0, 40, 3), "ACGT"):
        changed = words[2][:place] + letter + words[2][place + 1 :]
        result = read([*words[:2], changed, *words[3:]])
        assert result == DATA[:40] if changed == words[2] else result.status == 2


def test_damaged_copies_beside_good_ones_do_no_harm(pool):
    write, read = pool
    words = write()
    damaged = [word[:20] + word[21] + word[20] + word[22:] for word in words]
    assert read(words * 2 + damaged) == read(words + damaged[:4]) == DATA


def test_the_stored_words_are_read_and_are_written_again_alike(cli):
    stored = FIXTURES / "v3/words.fasta"
    assert cli(f"read {RUNS.name} {PRIMERS} --out back", stored).status == 0
    assert Path("back").read_bytes() == b"Two machines must number these words alike."
    found = cli(f"write {RUNS.name} back {PRIMERS} --out again.fasta --json").json
    assert Path("again.fasta").read_bytes() == stored.read_bytes()
    assert (found["bytes"], found["rate"]) == (43, 8 * 43 / (40 * found["words"]))
