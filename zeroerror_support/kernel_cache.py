"""Numba's cache of machine code, made safe against upgrades, damage and full disks.

Numba notices a change only in a kernel's own file, although it compiles in the helpers and
constants of other files. It also passes on any error that its cache's files give.
"""

import hashlib
import logging
from collections.abc import Callable, Iterator
from contextlib import suppress
from types import CodeType
from typing import Any

import numpy as np
from numba.core.caching import FunctionCache


class KernelCache(FunctionCache):  # type: ignore[misc]
    """A cache that can only save time: whatever goes wrong, the kernel is compiled afresh."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._function = function

    def load_overload(self, signature: object, context: object) -> object:
        """The machine code for these types of argument, or None."""
        try:
            found = super().load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            found = None
            self._empty_the_index()
        if found is None:
            logging.getLogger("zeroerror.compiling").info("compiling %s", self._function.__name__)
        return found

    def save_overload(self, signature: object, result: object) -> None:
        """Keep machine code, if the disk will take it."""
        try:
            super().save_overload(signature, result)
        except Exception:
            self._empty_the_index()  # or the index could name a file that still holds older code

    def _empty_the_index(self) -> None:
        with suppress(OSError):
            self.flush()

    def _index_key(self, signature: object, codegen: object) -> object:
        ingredients = "\n".join(_ingredients(self._function.__code__, self._function.__globals__))
        digest = hashlib.sha256(ingredients.encode()).hexdigest()
        return super()._index_key(signature, codegen), digest


def _ingredients(code: CodeType, names: dict[str, Any]) -> Iterator[str]:
    """All that is compiled into a function: its code, and the helpers and constants it names."""
    yield f"{code.co_code.hex()} {code.co_names}"
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _ingredients(constant, names)
        else:
            yield repr(constant)
    for value in map(names.get, code.co_names):
        if helper := getattr(value, "py_func", None):
            yield from _ingredients(helper.__code__, helper.__globals__)
        elif isinstance(value, np.ndarray):
            yield value.tobytes().hex()
        elif isinstance(value, int | float | str | tuple):
            yield repr(value)
