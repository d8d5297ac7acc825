"""Noiseless channels that forbid some sequences of inputs."""

from collections import defaultdict

from channel_model.catalog.rows import Rows, check_size
from zeroerror_support.arguments import whole_number
from zeroerror_support.errors import ZeroErrorError, quoted


def rll(d: int = 2, k: int | None = 7) -> Rows:
    """Bits with at least d and at most k zeros between ones. k may be inf."""
    last = whole_number("d", d) if k is None else whole_number("k", k, whole_number("d", d))
    check_size(last + 1, 2 * last)
    for zeros in range(last + 1):
        if zeros < last or k is None:
            yield zeros, 0, 0, min(zeros + 1, last), 1
        if zeros >= d:
            yield zeros, 1, 1, 0, 1


def digital_sum(levels: int = 5) -> Rows:
    """Symbols 1 and -1 whose running sum takes at most `levels` values."""
    check_size(whole_number("levels", levels, 2), 2 * levels)
    sums = range(-((levels - 1) // 2), levels // 2 + 1)
    for total in sorted(sums, key=abs):
        yield from ((total, x, x, total + x, 1) for x in (-1, 1) if total + x in sums)


def forbidden_words(alphabet: str = "01", words: str = "11") -> Rows:
    """Letters of `alphabet` that never spell one of `words`, which are joined by +.

    A state's label is `_` and then the longest suffix of the past that begins one of the words.
    """
    moves = word_automaton(alphabet, set(filter(None, words.split("+"))))
    for past, options in moves.items():
        yield from ((f"_{past}", x, x, f"_{after}", 1) for x, after in options.items())


def word_automaton(alphabet: str, banned: set[str]) -> dict[str, dict[str, str]]:
    """The automaton of the sequences that hold no banned word, as `moves[state][letter]`.

    A state is the longest suffix of the past that is a prefix of a banned word, as in the method of
    Aho and Corasick. The start is "". States from which no sequence can go on for ever are dropped.
    """
    letters = list(dict.fromkeys(alphabet))
    if strange := set("".join(banned)) - set(letters):
        raise ZeroErrorError(f"{min(strange)!r} is not in the alphabet {quoted(alphabet)}")
    whole_number("the longest word's length", max(map(len, banned), default=0), 0, 1000)
    most_states = sum(map(len, banned)) + 1
    check_size(most_states, most_states * len(letters))
    prefixes = {word[:end] for word in banned for end in range(len(word))} | {""}

    moves: dict[str, dict[str, str]] = {}
    queue = [""]
    for past in queue:
        if past not in moves:
            moves[past] = {}
            for letter in letters:
                suffixes = [(past + letter)[cut:] for cut in range(len(past) + 2)]
                if banned.isdisjoint(suffixes):
                    moves[past][letter] = next(each for each in suffixes if each in prefixes)
            queue += moves[past].values()

    _drop_dead_ends(moves)
    if "" not in moves:
        raise ZeroErrorError("these words leave no endless sequence")
    return moves


def _drop_dead_ends(moves: dict[str, dict[str, str]]) -> None:
    arrivals = defaultdict(list)
    for past, options in moves.items():
        for letter, after in options.items():
            arrivals[after].append((past, letter))
    dead = [past for past, options in moves.items() if not options]
    for state in dead:
        del moves[state]
        for past, letter in arrivals[state]:
            del moves[past][letter]
            if not moves[past]:
                dead.append(past)
