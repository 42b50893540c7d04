"""An example of a user's controller: everything as shipped, but for the steering law.

gyroscan run istanbul --on python:fsw.model.robust_inverse:RobustInverseController
"""

import numpy as np

from fsw import ModelController, Parameters, Steering
from fsw.quaternion import Array


class RobustInverse(Steering):
    """The singularity-robust inverse of Nakamura and Hanafusa: damped least squares, with no null motion."""

    def rates(self, p: Parameters, gimbal_rad: Array, change_per_s: Array, free: Array) -> tuple[Array, bool]:
        a = self.jacobian(gimbal_rad) * free
        damping = 0.01 * np.exp(-20 * np.linalg.det(a @ a.T))
        return a.T @ np.linalg.solve(a @ a.T + damping * np.eye(3), change_per_s), bool(damping > 1e-3)


class RobustInverseController(ModelController):
    def __init__(self) -> None:
        super().__init__(steering=RobustInverse())
