"""The array type of the world, the ground segment and the bench. Vectors lie along the last axis."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


def unit(vectors: ArrayLike) -> Array:
    values = np.asarray(vectors, dtype=float)
    return np.asarray(values / np.linalg.norm(values, axis=-1, keepdims=True))


def transform(matrices: Array, vectors: Array) -> Array:
    """Each matrix times its vector."""
    return np.asarray(np.einsum("...ij,...j->...i", matrices, vectors))


def transform_back(matrices: Array, vectors: Array) -> Array:
    """Each transposed matrix times its vector."""
    return np.asarray(np.einsum("...ji,...j->...i", matrices, vectors))
