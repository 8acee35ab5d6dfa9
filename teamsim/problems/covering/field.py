"""Arithmetic in small finite fields, as tables."""

from functools import cache
from typing import NamedTuple

import numpy as np

from teamsim.core.problem import Array


class Field(NamedTuple):
    prime: int
    degree: int
    plus: Array
    times: Array


def prime_power(number: int) -> tuple[int, int] | None:
    """The prime and the exponent, if there are such."""
    prime = next(each for each in range(2, number + 1) if number % each == 0)
    return next(
        ((prime, power) for power in range(1, number.bit_length() + 1) if prime**power == number), None
    )


@cache
def finite_field(order: int) -> Field:
    """A symbol's digits in base p are a polynomial's coefficients. Products are taken modulo the monic
    irreducible polynomial that is the least when written in the same way."""
    factors = prime_power(order)
    assert factors is not None
    prime, degree = factors
    values = prime ** np.arange(degree)
    digits = np.arange(order)[:, None] // values % prime
    plus = (digits[:, None] + digits) % prime @ values
    for remainder in digits:
        # Each symbol times 1, x, x^2 and so on.
        shifted = [digits]
        for _ in range(degree - 1):
            last = shifted[-1]
            shifted.append((np.pad(last, ((0, 0), (1, 0)))[:, :-1] - last[:, -1:] * remainder) % prime)
        times = np.einsum("bk,kad->abd", digits, np.array(shifted)) % prime @ values
        if times[1:, 1:].all():
            break
    return Field(prime, degree, plus, times)
