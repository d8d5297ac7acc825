"""Algebraic numbers: exact arithmetic with one real root λ, and formulas for log₂λ."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import count
from math import gcd, prod
from typing import cast

from flint import acb, arb, fmpq_mat, fmpq_poly, fmpz, fmpz_poly

from solver.logarithms import precision

_FIRST_PRECISION = 256


class Root:
    """The greatest real root of an irreducible polynomial."""

    def __init__(self, polynomial: fmpz_poly) -> None:
        self.polynomial = polynomial
        self.modulus = fmpq_poly(polynomial)
        self.ball = cache(self._isolate)

    def _isolate(self, bits: int) -> arb:
        return max(_real_roots(self.polynomial, bits), key=arb.mid)

    def __gt__(self, other: "Root") -> bool:
        if self.polynomial == other.polynomial:
            return False
        bits = next(b for b in _precisions() if not self.ball(b).overlaps(other.ball(b)))
        return self.ball(bits) > other.ball(bits)


def perron_root(matrix: fmpq_mat) -> Root:
    """The spectral radius of a non-negative matrix: its greatest real eigenvalue."""
    _, factors = matrix.charpoly().numer().factor()
    return max(Root(factor) for factor, _ in factors if _real_roots(factor))


@dataclass(frozen=True)
class Algebraic:
    """A number of the field ℚ(λ), as a rational polynomial in λ.

    Its degree is below that of λ's minimal polynomial, so only the zero polynomial stands for 0.
    """

    root: Root
    polynomial: fmpq_poly

    def __add__(self, other: "Algebraic") -> "Algebraic":
        return Algebraic(self.root, self.polynomial + other.polynomial)

    def __mul__(self, factor: int) -> "Algebraic":
        return Algebraic(self.root, self.polynomial * factor)

    def times_root(self) -> "Algebraic":
        """This number times λ."""
        return Algebraic(self.root, self.polynomial.left_shift(1) % self.root.modulus)

    def __gt__(self, other: "Algebraic") -> bool:
        difference = (self.polynomial - other.polynomial).numer()
        if difference.is_zero():
            return False
        for bits in _precisions():  # it is not 0, so some precision shows its sign
            with precision(bits):
                value = difference(self.root.ball(bits))
            if 0 not in value:
                return bool(value > 0)
        raise AssertionError("the precisions never run out")


def _precisions() -> Iterator[int]:
    return (_FIRST_PRECISION << doublings for doublings in count())


def _real_roots(polynomial: fmpz_poly, bits: int = _FIRST_PRECISION) -> list[arb]:
    """Disjoint balls round the real roots. FLINT gives those an imaginary part of exactly 0."""
    with precision(bits):
        roots = cast(list[tuple[acb, int]], polynomial.complex_roots())
    return [root.real for root, _ in roots if root.imag.is_zero()]


def closed_form(polynomial: list[int]) -> str | None:
    """C₀ as a formula, if some power of the greatest root is rational or quadratic.

    >>> closed_form([1, 0, -2]), closed_form([2, -5]), closed_form([1, -1, -1])
    ('1/2', 'log2(5/2)', 'log2((1 + sqrt(5))/2)')
    """
    power = gcd(*(place for place, coefficient in enumerate(polynomial) if coefficient))
    match polynomial[::power]:
        case [a, b] if a == 1 and b.bit_count() == 1:
            return str(Fraction(b.bit_length() - 1, power))
        case [a, b]:
            number = str(Fraction(-b, a))
        case [a, b, c] if (b * b - 4 * a * c).bit_length() < 64:
            number = _quadratic_root(a, b, c)
        case _:
            return None
    return f"log2({number})" + (f"/{power}" if power > 1 else "")


def _quadratic_root(a: int, b: int, c: int) -> str:
    """The greater root of ax² + bx + c, as text in lowest terms."""
    discriminant = b * b - 4 * a * c
    outside = prod(int(prime) ** (times // 2) for prime, times in fmpz(discriminant).factor())
    common = gcd(b, outside, 2 * a)
    factor = "" if outside == common else f"{outside // common}*"
    top = f"{-b // common} + {factor}sqrt({discriminant // outside**2})"
    return top if common == 2 * a else f"({top})/{2 * a // common}"


def polynomial_text(polynomial: list[int]) -> str:
    """Write a polynomial in x.

    >>> polynomial_text([1, -1, 0, -2])
    'x^3 - x^2 - 2'
    """
    terms = []
    for power, coefficient in zip(range(len(polynomial) - 1, -1, -1), polynomial, strict=True):
        size = "" if abs(coefficient) == 1 and power else str(abs(coefficient))
        variable = {0: "", 1: "x"}.get(power, f"x^{power}")
        if coefficient:
            terms.append(f"{'-' if coefficient < 0 else '+'} {size}{variable}")
    return " ".join(terms).removeprefix("+ ")
