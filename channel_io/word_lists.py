"""A user's list of words, for a code with no feedback.

    # a word to a line          (0, 0), (1, 2)          00
    0 0                         (2, 4)                  12
    1,2

The letters are a channel's inputs. They may run together if each is one character.
"""

import re
from collections.abc import Sequence

from zeroerror_support import limits
from zeroerror_support.cells import split_line
from zeroerror_support.errors import ZeroErrorError, quoted
from zeroerror_support.files import PathLike, decoded, read_bytes
from zeroerror_support.text import list_labels

_GROUP = re.compile(r"[(\[{]([^()\[\]{}]++)[)\]}]")
_BETWEEN_GROUPS = re.compile(r"[\s,;()\[\]{}]*+")
_COMMENT = re.compile(r"\s*+#++(?!\S)")  # and not a spreadsheet's error, such as #REF!


def read_word_list(path: PathLike, inputs: Sequence[str]) -> list[tuple[str, ...]]:
    """Read every word, or refuse the first line that is not made of these inputs."""
    known, words = set(inputs), []
    for number, line in enumerate(decoded(read_bytes(path), path).splitlines(), 1):
        if word := _letters(line, known):
            words.append(word)
        elif not (_BETWEEN_GROUPS.fullmatch(line) or _COMMENT.match(line)):
            groups = [_letters(group, known) for group in _GROUP.findall(line)]
            if not (groups and all(groups) and _BETWEEN_GROUPS.fullmatch(_GROUP.sub("", line))):
                raise ZeroErrorError(
                    f"{path}, line {number}: {quoted(line)} is not a word of the inputs, which are "
                    f"{list_labels(inputs)}"
                )
            words += groups
        limits.WORDS.check(len(words))
    return words


def _letters(text: str, known: set[str]) -> tuple[str, ...]:
    """The first way to split some text that gives only inputs, or () if there is none."""
    text = text.strip().rstrip(",;")
    if known.issuperset(letters := text.split()):
        return tuple(letters)
    for delimiter in ",;\t":
        letters = [cell.strip() for cell in split_line([text], delimiter)]
        for each in letters, [letter.strip("'\"") for letter in letters]:
            if known.issuperset(each):
                return tuple(each)
    return tuple(text) if known.issuperset(text) else ()
