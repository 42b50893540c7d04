import math

import pytest

from ground.readers.icgem import read_gravity_field
from sim.errors import InputError, InputWarning
from tests.ground.readers.samples import GFC


@pytest.fixture
def read(tmp_path):
    def field(text, degree=None, encoding="utf-8"):
        (tmp_path / "f.gfc").write_text(text, encoding)
        return read_gravity_field(tmp_path / "f.gfc", degree)

    return field


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "latin-1"])
def test_the_rows_set_the_degree_and_the_model_its_own_constants(read, encoding):
    field = read(GFC.replace("nobody", "Förste"), encoding=encoding)
    assert (field.degree, field.mu_m3_s2, field.radius_m) == (3, 3.986004415e14, 6378136.3)
    assert (field.cosine[0, 0], field.cosine[2, 0], field.cosine[3, 0], field.sine[3, 3]) == (
        0,
        -4.8e-4,
        9.5e-7,
        1.4e-6,
    )


def test_a_file_is_read_only_as_far_as_the_chosen_degree(read):
    assert read(GFC + "gfc damaged\n", 2).degree == 2


def test_unnormalised_coefficients_are_normalised(read):
    field = read(GFC.replace("max_degree 360", "norm unnormalized"))
    assert field.cosine[2, [0, 2]] == pytest.approx([-4.8e-4 / math.sqrt(5), 2.4e-6 * math.sqrt(12 / 5)])


def test_free_text_above_the_header_is_not_taken_for_keys(read):
    assert read("Norm and radius are given below\nbegin_of_head ====\n" + GFC).cosine[2, 0] == -4.8e-4


def test_a_missing_row_is_announced(read):
    with pytest.warns(InputWarning, match="degree 3, order 2"):
        assert read(GFC.replace("gfc 3 2", "note")).cosine[3, 2] == 0


@pytest.mark.parametrize(
    ("text", "degree", "cause"),
    [
        (GFC, 20, "only to degree 3, and degree 20"),
        (GFC.replace("end_of_head", ""), None, "not an ICGEM"),
        (GFC.replace("E+07", "E+04"), None, "radius is 6378.14"),
        (GFC.replace("2.4e-06", "2.4x"), None, "line 11: '2.4x'"),
        (GFC.replace("2.4e-06", "2.4"), None, "line 11: .*too large"),
        (GFC.replace("gfc 2 2", "gfc 2 3"), None, "line 11: a row needs"),
    ],
)
def test_refusals(read, text, degree, cause):
    with pytest.raises(InputError, match=cause):
        read(text, degree)
