"""Named tuples that kernels hand on by their address."""

from typing import NamedTuple

import numba
import numpy as np

from railnoise_qgis.jit.compiler import kernel
from railnoise_qgis.jit.references import by_reference


class Inner(NamedTuple):
    values: np.ndarray
    is_negated: bool


class Outer(NamedTuple):
    inner: Inner
    index: int


@kernel
def take(outer):
    """Read a value, and leave its double."""
    value = outer.inner.values[outer.index]
    outer.inner.values[outer.index] = 2 * value
    return -value if outer.inner.is_negated else value


@numba.njit
def take_all_twice(inner):
    shared, whole = by_reference(inner), 0.0
    for index in range(len(shared.values)):
        outer = by_reference(Outer(shared, index))
        whole += take(outer) + take(outer)
    return whole


def test_a_reference_reads_the_fields_of_its_turn_and_writes_to_the_callers_arrays():
    values = np.array([1.0, 10.0, 100.0])
    assert take_all_twice(Inner(values, True)) == -333
    assert values.tolist() == [4, 40, 400]
