"""The core's steering over 100,000 random momentum paths, and the singularity-robust inverse on some of them."""

import numpy as np

from fsw.model.robust_inverse import RobustInverse
from tests.fsw.laws.paths import KINDS, P, core_law, model_law, random_paths, steer

BATCHES = {"inside": 10, "across a swing curve": 5, "out to the envelope": 5}
BATCH = 5000
COMPARED = 500


def describe(name, steered):
    peaks = np.degrees(np.abs(steered.commands_rad_s).max(axis=(0, 2)))
    worst = steered.error_nm.max(axis=0)
    print(
        f"  {name:16} torque error {np.sqrt(np.mean(steered.error_nm**2)):.2g} N m rms; over 0.1 N m on "
        f"{np.mean(worst > 0.1):.1%} of paths; peak gimbal rate: median {np.median(peaks):.0f}, "
        f"95th percentile {np.percentile(peaks, 95):.0f}, worst {peaks.max():.0f} deg/s"
    )


def main():
    for kind in KINDS:
        unreported_nm = 0.0
        for seed in range(BATCHES[kind]):
            paths = random_paths(kind, BATCH, seed)
            steered = steer(core_law(BATCH), paths)
            assert (np.abs(steered.commands_rad_s) <= P.gimbal_rate_rad_s).all(), "not finite, or over the limit"
            unreported_nm = max(unreported_nm, np.abs(steered.error_nm - steered.reported_nm).max())
        print(f"{kind}: {BATCHES[kind] * BATCH} paths within limits; shortfall reported to {unreported_nm:.2g} N m")
        describe("tuning function", steer(core_law(COMPARED), paths[:, :COMPARED]))
        describe("robust inverse", steer(model_law(RobustInverse, COMPARED), paths[:, :COMPARED]))


if __name__ == "__main__":
    main()
