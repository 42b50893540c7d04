"""Ten minutes of libFuzzer on the deframer, the link and the command decoder. A finding is left in its folder."""

import shutil
import tempfile
from pathlib import Path

from tests.fsw.fuzz.fuzzer import fuzz

SECONDS = 600


def main():
    folder = Path(tempfile.mkdtemp(prefix="gyroscan-fuzz-"))
    print(f"Fuzzing in {folder}", flush=True)
    inputs, edges = fuzz(folder, f"-max_total_time={SECONDS}")
    print(f"{inputs:,} inputs in {SECONDS} s, {edges} edges covered, nothing found")
    shutil.rmtree(folder)


if __name__ == "__main__":
    main()
