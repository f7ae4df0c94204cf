"""Names for the arrays that formulas take."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]

# A NumPy scalar where all rows agree, else an array with one entry for each row. NumPy's stubs cannot
# follow arithmetic on that union.
Values: TypeAlias = Any
