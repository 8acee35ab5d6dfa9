"""Groups of translations that some matrices map into themselves: submodules, over the integers modulo m.

One is held as a triangular basis of the lattice of all its vectors, which includes m times each unit vector.
That works for any modulus, not only for primes. The product of the diagonal is the number of its cosets.
"""

import numpy as np

from teamsim.kit import Array, Budget, below, inline, inner, kernel, spend

_MOST_ROUNDS = 12
_DRAWS_PER_ROUND = 40

_STEPS_PER_PRODUCT = 6


@kernel
def random_submodule(matrices: Array, modulus: int, cosets: float, stream: Array, budget: Budget) -> Array:
    """One with about so many cosets, or more if it finds none.

    It grows by what one vector generates. A random vector generates nearly everything, so it is replaced by a
    random one of those, again and again. Now and then that generates less.
    """
    size = matrices.shape[1]
    basis = modulus * np.eye(size, dtype=np.int64)
    for _ in range(_MOST_ROUNDS):
        if _coset_count(basis) <= cosets:
            break
        larger = np.eye(size, dtype=np.int64)
        for _ in range(_DRAWS_PER_ROUND):
            drawn = _closure(basis, _random_member(larger, modulus, stream), matrices, modulus, budget)
            if _coset_count(drawn) < _coset_count(basis):
                larger = drawn
                if _coset_count(larger) * modulus > cosets:
                    basis = larger
                    break
    return basis


@inline
def _coset_count(basis: Array) -> int:
    count = 1
    for row in range(len(basis)):
        count *= basis[row, row]
    return count


@kernel
def _random_member(basis: Array, modulus: int, stream: Array) -> Array:
    member = np.zeros(len(basis), np.int64)
    for row in basis:
        factor = below(stream, modulus)
        for column in range(len(row)):
            member[column] = (member[column] + factor * row[column]) % modulus
    return member


@kernel
def _closure(basis: Array, vector: Array, matrices: Array, modulus: int, budget: Budget) -> Array:
    """The least submodule that holds this one and the vector."""
    basis = basis.copy()
    size = len(basis)
    pending = [vector]
    while len(pending) > 0:
        vector = pending.pop()
        spend(budget, _STEPS_PER_PRODUCT * size * size)
        if not _insert(basis, vector.copy(), modulus):
            continue
        for matrix in matrices:
            image = np.zeros(size, np.int64)
            for row in range(size):
                for column in range(size):
                    image[row] += matrix[row, column] * vector[column]
                image[row] %= modulus
            pending.append(image)
    return basis


@inner
def _insert(basis: Array, vector: Array, modulus: int) -> bool:
    """Euclid's algorithm between the vector and each row, which uses the vector up. Returns whether the
    lattice has grown."""
    cosets = _coset_count(basis)
    for row in range(len(basis)):
        while vector[row] != 0:
            quotient = basis[row, row] // vector[row]
            for column in range(row, len(basis)):
                rest = (basis[row, column] - quotient * vector[column]) % modulus
                basis[row, column], vector[column] = vector[column], rest
    return _coset_count(basis) < cosets
