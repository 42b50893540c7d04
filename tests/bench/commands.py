"""Time and memory of whole commands, each in a new process.

Usage: python -m tests.bench.commands [start] [campaign] [memory]
"""

import sys
import tempfile
from pathlib import Path

from tests.hil.flying import measured, nadir_file

CASES = 1000
SPREAD = """
[disperse]
truth.inertia_kg_m2 = { normal_percent = 0.1 }
truth.modes.0.frequency_hz = { normal_percent = 0.5 }
truth.sensors.attitude_noise_arcsec = { uniform = [0.8, 1.2] }
"""


def show(what, cost):
    print(f"{what}: {cost.wall_s:.2f} s, {cost.cpu_s:.2f} s of CPU, {cost.peak_mb:.0f} MB")


def start(folder):
    run = ("run", "istanbul", "--force", "--out", folder / "out")
    show("gyroscan run istanbul, the first time", measured(*run, XDG_CACHE_HOME=str(folder)))
    for arguments in (run, ["--help"]):
        costs = (measured(*arguments, XDG_CACHE_HOME=str(folder)) for _ in range(3))
        show(f"gyroscan {' '.join(arguments[:2])}, best of 3", min(costs))


def campaign(folder):
    (folder / "spread.toml").write_text(SPREAD)
    arguments = ("--with", folder / "spread.toml", "--runs", CASES, "--jobs", 2, "--out", folder / "out")
    show(f"{CASES} Istanbul cases on 2 workers", measured("campaign", "istanbul", *arguments))


def memory(folder):
    measured("run", nadir_file(folder), "--out", folder / "out")
    for record in ([], ["--set=record.idle_period_s=1"]):
        for days in (1, 10):
            options = (f"--set=duration_s={days * 86400}", *record, "--force", "--out", folder / "out")
            cost = measured("run", nadir_file(folder), *options)
            report_mb = (folder / "out/report.html").stat().st_size / 1e6
            show(f"{days} d of nadir hold, a row every {1 if record else 8} s, a report of {report_mb:.1f} MB", cost)


def main():
    for part in (start, campaign, memory):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            with tempfile.TemporaryDirectory() as scratch:
                part(Path(scratch))


if __name__ == "__main__":
    main()
