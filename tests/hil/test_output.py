import errno
import os
from pathlib import Path

import pytest

from hil.output import csv_text, fresh_folder, new_folder, write_text
from sim.errors import InputError

NAMES = ("marker", "data", "page")


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def write(folder, text, force=False, names=NAMES):
    with new_folder(folder, force, NAMES) as staged:
        for name in names:
            (staged / name).write_text(text)


def test_an_empty_folder_is_filled_in_place(tmp_path):
    inode = tmp_path.stat().st_ino
    write(tmp_path, "new")
    assert contents(tmp_path) == dict.fromkeys(NAMES, "new")
    assert tmp_path.stat().st_ino == inode


def test_force_replaces_results_and_only_results(tmp_path):
    write(tmp_path / "a" / "b", "old")
    (tmp_path / "a/b/notes").write_text("mine")
    with pytest.raises(InputError, match="--force"):
        write(tmp_path / "a/b", "new")
    write(tmp_path / "a/b", "new", force=True, names=NAMES[:2])
    assert contents(tmp_path / "a/b") == {"marker": "new", "data": "new", "notes": "mine"}


@pytest.mark.parametrize("failing", range(6))
def test_a_replacement_that_breaks_at_any_move_is_undone(tmp_path, monkeypatch, failing):
    write(tmp_path, "old")
    rename, calls = Path.rename, iter(range(99))

    def faulty(source, target):
        files = {name: (tmp_path / name).read_text() for name in NAMES if (tmp_path / name).exists()}
        assert "marker" not in files or list(files.values()) == ["old"] * 3, "a kill now would leave a mixture"
        if next(calls) == failing:
            raise OSError(errno.ENOSPC, "full")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", faulty)
    with pytest.raises(OSError, match="No space"):
        write(tmp_path, "new", force=True)
    assert contents(tmp_path) == dict.fromkeys(NAMES, "old")


def test_results_that_appear_meanwhile_are_not_replaced(tmp_path):
    with pytest.raises(InputError), new_folder(tmp_path / "run", False, NAMES) as staged:
        (staged / "marker").write_text("slow")
        write(tmp_path / "run", "quick")
    assert [path.name for path in tmp_path.iterdir()] == ["run"]
    assert contents(tmp_path / "run") == dict.fromkeys(NAMES, "quick")


def test_a_file_is_not_replaced_unasked(tmp_path):
    write_text(tmp_path / "f", "one")
    with pytest.raises(InputError, match="exists"):
        write_text(tmp_path / "f", "two")
    assert contents(tmp_path) == {"f": "one"}


@pytest.mark.parametrize("name", ["../x", "/etc/x", "<script>", "", "a" * 999, ".."])
def test_any_name_gives_one_folder_under_runs(name):
    folder = fresh_folder(name)
    assert folder.parent == Path("runs")
    assert len(folder.name) < 99 and folder.name.replace("-", "").isalnum()


def test_a_formula_stays_text():
    assert [csv_text(text) for text in ("=1+1", "@a", "Malta")] == ["'=1+1", "'@a", "Malta"]


def test_a_users_files_in_a_shared_subfolder_stay(tmp_path):
    (tmp_path / "inputs").mkdir()
    (tmp_path / "inputs/mine").write_text("mine")
    with new_folder(tmp_path, True, NAMES) as staged:
        (staged / "inputs").mkdir()
        (staged / "inputs/copy").write_text("copy")
    assert contents(tmp_path / "inputs") == {"mine": "mine", "copy": "copy"}


def test_what_a_kill_left_is_swept_away_but_not_what_is_being_written(tmp_path):
    abandoned = tmp_path / ".partial-dead"
    abandoned.mkdir()
    with new_folder(tmp_path / "slow", False, NAMES) as staged:
        (staged / "marker").write_text("slow")
        for folder in (abandoned, staged):
            os.utime(folder, (0, 0))
        write(tmp_path / "quick", "quick")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["quick", "slow"]
    assert contents(tmp_path / "slow") == {"marker": "slow"}
