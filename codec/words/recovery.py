"""Getting a file back from whatever words were read: in any order, repeated, some of them bad."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from codec.words.code import WordCode
from codec.words.matching import Claim, Rivals, by_index, completions, most_copied, settle, suspects
from codec.words.pool import Pool, index_widths, pools_among, value_of
from codec.words.spelling import Packed
from zeroerror_support.errors import ZeroErrorError, warn
from zeroerror_support.progress import Progress

_FAULTS_SHOWN = 5
_MOST_GUESSES = 16
_BYTES_TO_TRY = 2**28
"""Where several words claim an index, the choices are tried until this much has been hashed."""

_OTHER_OPTIONS = "the constraint, --length, --gc, --prefix and --suffix must be those of `write`"


class _Strand(NamedTuple):
    """One distinct word that keeps to the rules, with its value each way round that it does."""

    values: list[int]
    copies: int


def recover(
    code: WordCode, texts: Iterable[tuple[str, str]], progress: Progress
) -> tuple[Pool, bytes]:
    """The pool and the file that its checksum vouches for. Each text comes with its name."""
    strands, faults = _sorted_out(code, texts, progress)
    values = {value: strand.copies for strand in strands for value in strand.values}
    failures = []
    for pool in pools_among(code, values):
        claims = [_claims(pool, number, strand) for number, strand in enumerate(strands)]
        everything = by_index(claim for each in claims for claim in each)
        if (data := _checked_data(pool, claims, strands, everything)) is not None:
            if faults:
                warn(f"the checksum holds, without {_listed_faults(faults)}")
            return pool, data
        failures.append(_why_incomplete(pool, everything))
    cause = failures[0] if failures else _why_no_header(code, list(values), len(faults))
    raise ZeroErrorError(f"{cause}; it has {_listed_faults(faults)}" if faults else cause)


def _sorted_out(
    code: WordCode, texts: Iterable[tuple[str, str]], progress: Progress
) -> tuple[list[_Strand], list[str]]:
    """The distinct strands that a pool could hold, and a sentence on each word that is none."""
    may_be_reversed = code.alphabet.has_complements and bool(code.prefix or code.suffix)
    copies, names, faults = Counter[Packed](), dict[Packed, str](), []
    for name, text in texts:
        try:
            word = code.alphabet.pack(text)
        except ZeroErrorError as error:
            faults.append(f"{name} {error}")
            continue
        other = code.alphabet.reverse_complement(word) if may_be_reversed else word
        word = other if other in copies else word
        copies[word] += 1
        names.setdefault(word, name)

    def ways_round(word: Packed) -> set[Packed]:
        return {word, code.alphabet.reverse_complement(word)} if may_be_reversed else {word}

    messages = code.decode_all([each for word in copies for each in ways_round(word)], progress)
    strands = []
    for word, count in copies.items():
        found = (value_of(code, messages[each]) for each in ways_round(word) if each in messages)
        if values := sorted(value for value in found if value is not None):
            strands.append(_Strand(values, count))
        else:
            is_shown = len(faults) < _FAULTS_SHOWN  # and finding the broken rule is slow
            fault = _fault(code, word, ways_round(word)) if is_shown else ""
            faults.append(f"{names[word]} {fault}")
    return strands, faults


def _fault(code: WordCode, word: Packed, ways_round: set[Packed]) -> str:
    """Say what is wrong with a word, as seen from the end at which its primers fit."""
    framed = next((each for each in sorted(ways_round) if code.is_framed(each)), word)
    return code.fault(framed) or "keeps to the rules, but is no word that `write` makes"


def _listed_faults(faults: Sequence[str]) -> str:
    more = "; …" * (len(faults) > _FAULTS_SHOWN)
    shown = "; ".join(faults[:_FAULTS_SHOWN]) + more
    return f"{len(faults):,} bad word{'s' * (len(faults) > 1)} ({shown})"


def _claims(pool: Pool, number: int, strand: _Strand) -> list[Claim]:
    claims = (Claim(number, pool.index(value), value) for value in strand.values)
    return [claim for claim in claims if claim.position < pool.words]


def _checked_data(
    pool: Pool, claims: list[list[Claim]], strands: list[_Strand], everything: Rivals
) -> bytes | None:
    """Try the words with the most copies, and then all, until some choice meets the checksum."""
    if len(everything) < pool.words:
        return None
    voted = by_index(most_copied(filter(None, claims), [strand.copies for strand in strands]))
    for rivals in voted, everything:
        settled, still_open = settle(rivals)
        if len(settled) + len(still_open) < pool.words:
            continue
        known = pool.blank_stream()
        pool.fill(known, (claim.value for claim in settled.values()))
        tries = max(_BYTES_TO_TRY // (len(known) + 10_000), 4)
        for granted in islice(completions(still_open, _MOST_GUESSES), tries):
            pool.fill(stream := known.copy(), (claim.value for claim in granted))
            if (data := pool.checked_data(stream)) is not None:
                return data
    return None


def _why_incomplete(pool: Pool, rivals: Rivals) -> str:
    settled, still_open = settle(rivals)
    found = settled.keys() | still_open.keys()
    if count := pool.words - len(found):
        missing = (index for index in range(pool.words) if index not in found)
        others = suspects({i: c for i, c in rivals.items() if i not in still_open}, settled)
        instead = f", or else {_numbers(sorted(others), len(others))}" if others else ""
        return (
            f"of its {pool.words:,} words, {count:,} missing: {_numbers(missing, count)}{instead}"
        )
    if still_open:
        disputed = _numbers(sorted(still_open), len(still_open))
        return f"the checksum fails: different words claim to be {disputed}"
    return "the checksum fails: some word was changed into another that keeps to the rules"


def _why_no_header(code: WordCode, values: list[int], bad: int) -> str:
    """The first words hold the file's length. Without them, the indices may still show a pool."""
    if not values and not bad:
        return "it holds no words"
    if bad > len(values):
        return f"most words do not fit: {_OTHER_OPTIONS}"
    for width in index_widths(code) if len(values) >= 8 else ():
        indices = {value % (1 << width) for value in values}
        if len(indices) > 0.9 * max(len(values), max(indices) / 2):
            missing = sorted(set(range(max(indices))) - indices) or [0]
            return f"the file's length is lost. Missing: {_numbers(missing, len(missing))}"
    return f"word 0, which holds the file's length, is missing or damaged; or else {_OTHER_OPTIONS}"


def _numbers(indices: Iterable[int], count: int) -> str:
    first = ", ".join(map(str, islice(indices, 20)))
    return f"word{'s' * (count > 1)} {first}{', …' * (count > 20)}"
