"""Hamilton quaternions, scalar first, and modified Rodrigues parameters (MRP), along an array's last axis."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


def cross(a: Array, b: Array) -> Array:
    """np.cross, several times faster on short arrays."""
    ahead, behind = (1, 2, 0), (2, 0, 1)
    return a.take(ahead, -1) * b.take(behind, -1) - a.take(behind, -1) * b.take(ahead, -1)


def dot(a: Array, b: Array) -> Array:
    """Keeps the last axis, with length one."""
    return np.asarray((a * b).sum(axis=-1, keepdims=True))


def multiply(p: Array, q: Array) -> Array:
    p0, pv, q0, qv = p[..., :1], p[..., 1:], q[..., :1], q[..., 1:]
    return np.concatenate([p0 * q0 - dot(pv, qv), p0 * qv + q0 * pv + cross(pv, qv)], axis=-1)


def conjugate(q: Array) -> Array:
    return np.asarray(q * [1.0, -1.0, -1.0, -1.0])


def between(start: Array, end: Array) -> Array:
    """The shorter turn from one attitude to another, in the axes of either."""
    turn = multiply(conjugate(start), end)
    return np.where(turn[..., :1] < 0, -turn, turn)


def rotate(q: Array, vector: Array) -> Array:
    """Body axes to the outer frame."""
    twice = 2 * cross(q[..., 1:], vector)
    return vector + q[..., :1] * twice + cross(q[..., 1:], twice)


def rotate_back(q: Array, vector: Array) -> Array:
    """The outer frame to body axes."""
    return rotate(conjugate(q), vector)


def from_mrp(sigma: Array) -> Array:
    square = dot(sigma, sigma)
    return np.concatenate([1 - square, 2 * sigma], axis=-1) / (1 + square)


def to_mrp(q: Array) -> Array:
    return q[..., 1:] / (1 + q[..., :1])


def from_rotation_vector(vector_rad: ArrayLike) -> Array:
    vector = np.asarray(vector_rad, dtype=float)
    half = np.sqrt(dot(vector, vector)) / 2
    return np.concatenate([np.cos(half), vector * np.sinc(half / np.pi) / 2], axis=-1)


def to_rotation_vector(q: Array) -> Array:
    """Axis times angle, the shorter way round."""
    half = np.arctan2(np.sqrt(dot(q[..., 1:], q[..., 1:])), np.abs(q[..., :1]))
    return np.asarray(np.where(q[..., :1] < 0, -2.0, 2.0) * q[..., 1:] / np.sinc(half / np.pi))


def from_matrix(matrix: Array) -> Array:
    """Shepperd's method: the best conditioned of four rows, each proportional to the quaternion."""
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = np.moveaxis(matrix, (-2, -1), (0, 1))
    rows = np.array(
        [
            [1 + xx + yy + zz, zy - yz, xz - zx, yx - xy],
            [zy - yz, 1 + xx - yy - zz, xy + yx, xz + zx],
            [xz - zx, xy + yx, 1 - xx + yy - zz, yz + zy],
            [yx - xy, xz + zx, yz + zy, 1 - xx - yy + zz],
        ]
    )
    rows = np.moveaxis(rows, (0, 1), (-2, -1))
    best = np.diagonal(rows, axis1=-2, axis2=-1).argmax(axis=-1)
    q = np.take_along_axis(rows, best[..., None, None], axis=-2)[..., 0, :]
    return np.asarray(q / np.sqrt(dot(q, q)))


def to_matrix(q: Array) -> Array:
    return np.swapaxes(rotate(q[..., None, :], np.eye(3)), -1, -2)
