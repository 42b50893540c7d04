import numpy as np
import pytest

from tests.fsw.laws.units import compiled


def test_sine_and_cosine_match_the_c_library():
    ffi, lib = compiled()
    rng, out = np.random.default_rng(1), ffi.new("double[2]")
    for angle in [*rng.uniform(-7, 7, 5000), *rng.uniform(-1000, 1000, 1000), *np.arange(-16, 17) * np.pi / 4]:
        lib.gs_sincos(angle, out, out + 1)
        assert abs(out[0] - np.sin(angle)) < 4e-16
        assert abs(out[1] - np.cos(angle)) < 4e-16


def test_wrapping_keeps_the_direction():
    _, lib = compiled()
    angles = np.random.default_rng(2).uniform(-2000, 2000, 2000)
    wrapped = np.array([lib.gs_wrap(angle) for angle in angles])
    assert np.abs(wrapped).max() <= np.pi
    assert np.exp(1j * wrapped) == pytest.approx(np.exp(1j * angles), abs=1e-15)


def test_decay_matches_the_exponential():
    _, lib = compiled()
    x = np.r_[0, np.geomspace(1e-12, 40, 500)]
    assert [lib.gs_decay(value) for value in x] == pytest.approx(np.exp(-x), rel=5e-14, abs=0)
    assert lib.gs_decay(1e9) == 0
