"""Positive numbers beyond a float's range. On a long chain of states, w needs them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zeroerror_support.array_types import Floats, Integers

WIDEST_GAP = 64


class ExtendedFloats(NamedTuple):
    """The numbers mantissa · 2^exponent, with each mantissa in [1/2, 1)."""

    mantissa: Floats
    exponent: Integers

    @classmethod
    def of(cls, values: Floats, exponent: Integers) -> "ExtendedFloats":
        """The numbers values · 2^exponent."""
        mantissa, carry = np.frexp(values)
        return cls(mantissa, exponent + carry)

    @classmethod
    def ones(cls, size: int) -> "ExtendedFloats":
        """A vector of ones."""
        return cls.of(np.ones(size), np.zeros(size, dtype=np.int64))

    def raised(self, bits: Floats) -> "ExtendedFloats":
        """These numbers times 2^bits."""
        whole = np.floor(bits)
        return ExtendedFloats.of(
            self.mantissa * np.exp2(bits - whole), self.exponent + whole.astype(np.int64)
        )

    def log2(self) -> Floats:
        """The logarithms."""
        return np.log2(self.mantissa) + self.exponent

    def log2_over(self, other: "ExtendedFloats") -> Floats:
        """log₂(self / other), with no digits lost to the size of either."""
        return ExtendedFloats(self.mantissa / other.mantissa, self.exponent - other.exponent).log2()

    def at(self, indices: NDArray[np.integer]) -> "ExtendedFloats":
        """Some of the numbers."""
        return ExtendedFloats(self.mantissa[indices], self.exponent[indices])

    def compressed(self) -> "ExtendedFloats":
        """Close up every gap of more than `WIDEST_GAP` bits, and start the exponents at 0.

        Across such a gap one number is as good as infinite to the other, and stays so.
        """
        levels, places = np.unique(self.exponent, return_inverse=True)
        steps = np.minimum(np.diff(levels, prepend=levels[0]), WIDEST_GAP)
        return ExtendedFloats(self.mantissa, np.cumsum(steps)[places])
