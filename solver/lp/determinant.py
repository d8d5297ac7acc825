"""The determinant of a large matrix, by many short calls into FLINT.

FLINT's own takes one call, which holds up Ctrl-C and all signs of progress: 3 s for 900 rows.
This takes as long in all, or twice that with fractions. One solve gives most of the determinant as
its denominator, and the cofactor comes from its remainders modulo primes, up to Hadamard's bound.
"""

import random
from collections.abc import Iterator, Mapping, Sequence
from math import isqrt, lcm, prod
from typing import cast

from flint import fmpq, fmpq_mat, fmpz, fmpz_mat, nmod_mat

from solver.lp.core import dense
from solver.lp.elimination import Rational


def determinant_in_pieces(rows: Sequence[Mapping[int, Rational]], variables: Sequence[int]) -> fmpq:
    """The determinant of sparse rows, with a column for each of these variables."""
    scales = [lcm(*(int(entry.denominator) for entry in row.values())) for row in rows]
    whole = [
        {x: int(entry * scale) for x, entry in row.items()}
        for row, scale in zip(rows, scales, strict=True)
    ]
    hadamard = isqrt(prod(sum(entry * entry for entry in row.values()) for row in whole))
    matrix, _ = dense(whole, variables).numer_denom()
    return fmpq(_whole_determinant(matrix, hadamard), prod(scales))


def _whole_determinant(matrix: fmpz_mat, most: int) -> int:
    """The determinant, whose size is known to be at most `most`."""
    rng, order = random.Random(0), matrix.nrows()
    side = fmpz_mat(order, 1, [rng.randrange(2**10) for _ in range(order)])
    try:
        divisor = int(cast(fmpq_mat, matrix.solve(side)).numer_denom()[1])
    except ZeroDivisionError:
        return 0
    cofactor, modulus, primes = 0, 1, (p for p in _primes() if divisor % p)
    while modulus <= 2 * (most // divisor):
        p = next(primes)
        remainder = int(nmod_mat(matrix, p).det()) * pow(divisor, -1, p)
        cofactor += modulus * ((remainder - cofactor) * pow(modulus, -1, p) % p)
        modulus *= p
    return divisor * (cofactor if 2 * cofactor < modulus else cofactor - modulus)


def _primes() -> Iterator[int]:
    """Large ones that fit a machine word, downward."""
    return (n for n in range(2**59 - 1, 2, -2) if fmpz(n).is_prime())
