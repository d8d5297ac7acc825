"""Formulas for a capacity whose minimal polynomial is simple."""

from fractions import Fraction
from math import gcd, prod

from flint import fmpz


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
