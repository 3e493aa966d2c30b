"""The layout of arrays of records, on which the compiler and the callers of kernels must agree."""

from functools import cache
from typing import Any, get_type_hints

import numpy as np


@cache
def record_type(fields: type) -> np.dtype[Any]:
    """Return numpy's type for records with the fields of this named tuple."""
    kinds = {int: np.int64, float: np.float64}
    return np.dtype([(name, kinds[kind]) for name, kind in get_type_hints(fields).items()], align=True)
