import subprocess

from tests.fsw.fuzz.fuzzer import fuzz
from tests.tools import lacking, require


def test_a_short_seeded_run_of_libfuzzer_finds_nothing(tmp_path):
    require("clang", "clang libclang-rt-dev")
    probe = ["clang", "-fsanitize=fuzzer,address,undefined", "-xc", "-", "-o", tmp_path / "probe"]
    if subprocess.run(probe, input=b"int LLVMFuzzerTestOneInput(void) { return 0; }", capture_output=True).returncode:
        lacking("libFuzzer", "libclang-rt-dev")
    inputs, edges = fuzz(tmp_path, "-seed=1", "-runs=5000")
    assert inputs == 5000
    assert edges > 500, "the seeds no longer get past the checksums"
