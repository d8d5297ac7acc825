"""Kernels: one source, which runs as plain Python for small work and is compiled for large.

Loading Numba takes over half a second, and compiling takes several. So this is the one place that
imports it, and only when a kernel has enough to do.
"""

import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from types import CodeType, FunctionType
from typing import Any, Generic, ParamSpec, TypeVar, cast

import numpy as np

Kernel = TypeVar("Kernel", bound=Callable[..., Any])
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

WORTH_COMPILING = 600_000.0
"""The microseconds of plain Python from which a kernel is compiled. Once Numba is in, a tenth."""

uint64 = int64 = int
"""Numba's casts, in a compiled kernel. An unsigned index spares the test for a negative one."""

_helpers: dict[object, str] = {}


class Compiled(Generic[Arguments, Result]):
    """A kernel. Calling it compiles it, and `for_work` does so only if that pays."""

    def __init__(self, function: Callable[Arguments, Result], makes_arrays: bool) -> None:
        self._function, self._makes_arrays, self._work = function, makes_arrays, 0.0

    def __call__(self, *arguments: Arguments.args, **named: Arguments.kwargs) -> Result:
        return cast(Result, self.machine_code(*arguments, **named))

    @cached_property
    def machine_code(self) -> Any:
        """Numba's form of it, which compiles on its first call and keeps the result on disk."""
        return _jit(self._function, "never", self._makes_arrays)

    def for_work(self, microseconds: float) -> Callable[Arguments, Result]:
        """The form to use for work that plain Python would take about so long over.

        The work adds up, so many small calls are compiled in the end. Both forms give one result.
        """
        self._work += microseconds
        is_worth_it = self._work >= WORTH_COMPILING / (10 if "numba" in sys.modules else 1)
        return self if is_worth_it else self._plain

    def _plain(self, *arguments: Arguments.args, **named: Arguments.kwargs) -> Result:
        function: Callable[..., Result] = self._function
        return function(*map(_unboxed, arguments), **named)


def compiled(function: Callable[Arguments, Result]) -> Compiled[Arguments, Result]:
    """Make a function a kernel."""
    return Compiled(function, makes_arrays=True)


def compiled_in_place(function: Callable[Arguments, Result]) -> Compiled[Arguments, Result]:
    """Make a kernel of a function that creates no array, and works only in those it is given.

    It then counts no references. Otherwise each array that an inlined helper takes may be counted
    up and down in every pass of a loop, which can double the time.
    """
    return Compiled(function, makes_arrays=False)


def inlined(function: Kernel) -> Kernel:
    """Mark a helper, to be compiled into each kernel that calls it."""
    _helpers[function] = "always"
    return function


def subroutine(function: Kernel) -> Kernel:
    """Mark a large helper, to be compiled once and called."""
    _helpers[function] = "never"
    return function


def _unboxed(value: Any) -> Any:
    """Arrays as memoryviews, whose items are Python's own numbers: faster, and never too narrow."""
    if isinstance(value, np.ndarray):
        return value.data
    return value._make(map(_unboxed, value)) if hasattr(value, "_make") else value


@cache
def _jit(function: Any, inline: str, makes_arrays: bool = True) -> Any:
    """Compile a twin of the function, which sees the compiled helpers and Numba's own casts."""
    import numba

    from zeroerror_support.kernel_cache import KernelCache

    names = function.__globals__ | {"uint64": numba.uint64, "int64": numba.int64}
    for name in _names_used(function.__code__):
        if isinstance(helper := names.get(name), FunctionType) and helper in _helpers:
            names[name] = _jit(helper, _helpers[helper])
    twin = FunctionType(function.__code__, names, argdefs=function.__defaults__)
    kernel = numba.njit(nogil=True, error_model="numpy", inline=inline, _nrt=makes_arrays)(twin)
    with suppress(RuntimeError):  # no folder for the cache is writable
        kernel._cache = KernelCache(twin)  # noqa: SLF001 - as `cache=True` does with its own
    return kernel


def _names_used(code: CodeType) -> set[str]:
    inner = (_names_used(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)
