"""The pointing figures of docs/control.md."""

import numpy as np

from ground.calibration.estimate import calibrate
from hil.api import fly
from hil.records.received import manoeuvres
from tests.hil.mismatch import calibrated_model, wrong_truth

SEEDS = range(1, 21)
QUARTER_SECOND = {"target.Antalya.control_period_s": 0.25, "target.Varna.control_period_s": 0.25}
CASES = {
    "gyro law": ("istanbul", {}),
    "angle law": ("istanbul", {"control.law": "angle"}),
    "angle law, 1/4 s on the strips": ("istanbul", {"control.law": "angle"} | QUARTER_SECOND),
    "10 s attitude dropout": ("istanbul", {"fault": [{"kind": "attitude_dropout", "at_s": 230, "duration_s": 10}]}),
    "gyros dead": ("istanbul", {"fault": [{"kind": "rate_dropout", "at_s": 10}]}),
    "microsat": ("microsat", {}),
    "heavy": ("heavy", {}),
}


def describe(name, runs):
    rms, peak, missed = np.array(
        [
            [run.metrics[f"scan{key}"] for key in ("_attitude_rms_arcsec", "_attitude_max_arcsec", "s_missed")]
            for run in runs
        ]
    ).T
    print(f'{name:34} rms: median {np.median(rms):.2f}", worst {rms.max():.2f}"; peak {peak.max():.2f}"', end="")
    print(f"; scans missed {missed.sum():g}")


def main():
    for name, (scenario, settings) in CASES.items():
        plan = fly(scenario, settings=settings).plan
        describe(name, [fly(scenario, settings=settings, seed=seed, plan=plan) for seed in SEEDS])

    plan, before, after = fly("istanbul").plan, [], []
    for seed in SEEDS:
        truth = {"truth": wrong_truth(seed)}
        before.append(run := fly("istanbul", overlays=[truth], seed=seed, plan=plan))
        found = calibrate(manoeuvres(run), run.scenario.model_spacecraft, run.scenario.tick_s)
        after.append(fly("istanbul", overlays=[truth, calibrated_model(found, run)], seed=seed + 100))
    describe("inertia 3 % and modes 5 % wrong", before)
    describe("the same, calibrated", after)


if __name__ == "__main__":
    main()
