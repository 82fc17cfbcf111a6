"""Type aliases used throughout the package."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.floating[Any]]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]
Interval: TypeAlias = tuple[float, float]
Seed: TypeAlias = int | np.random.Generator | np.random.RandomState | None

# A number, an array or a Jet: whatever a formula can be evaluated on.
Quantity: TypeAlias = Any

# Parameters' values by name, shaped to broadcast together.
Values: TypeAlias = Mapping[str, Quantity]
