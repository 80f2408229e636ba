"""The one way in which kernels are compiled, and the array types that they share."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile `function` serially and without the GIL; executors supply the parallelism.

    Numba's cache does not notice an edit to a callee in another file: delete `__pycache__` then.
    """
    return cast(_Function, numba.njit(nogil=True, cache=True, error_model="numpy")(function))


def inlined(function: _Function) -> _Function:
    """Compile a small helper into the kernels that call it."""
    return cast(_Function, numba.njit(inline="always", error_model="numpy")(function))


def lean(function: _Function) -> _Function:
    """A kernel that allocates nothing, and so need not count references to arrays at each inlined call."""
    return cast(_Function, numba.njit(nogil=True, cache=True, error_model="numpy", _nrt=False)(function))


def fused(function: _Function) -> _Function:
    """Compile into the caller, without counting references: threads would fight over a table's count."""
    return cast(_Function, numba.njit(forceinline=True, _nrt=False, error_model="numpy")(function))


def intrinsic(function: Callable[..., Any]) -> Callable[..., Any]:
    """Numba's `intrinsic`, typed."""
    return cast(Callable[..., Any], numba.extending.intrinsic(function))
