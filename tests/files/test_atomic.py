import os
import stat
from pathlib import Path

import pytest

from crosscred import files


def write(path, text, fault=None):
    with files.replacing(path) as draft:
        draft.write_text(text)
        if fault:
            raise fault


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path):
    write(tmp_path / "a", "old")
    with pytest.raises(OSError, match="full"):
        write(tmp_path / "a", "ne", OSError("full"))
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old"}


def test_the_swap_waits_for_a_program_that_has_the_file_open(tmp_path, monkeypatch):
    refusals, replace = [PermissionError(13, "in use")], Path.replace

    def refuse_once(draft, path):
        if refusals:
            raise refusals.pop()
        return replace(draft, path)

    monkeypatch.setattr(Path, "replace", refuse_once)
    write(tmp_path / "a", "new")
    assert (tmp_path / "a").read_text() == "new"


def test_the_swap_gives_up_in_time_and_names_the_cause(tmp_path, monkeypatch):
    def refuse(draft, path):
        raise PermissionError(13, "in use")

    monkeypatch.setattr(Path, "replace", refuse)
    monkeypatch.setattr("crosscred.files._atomic._RETRY_SECONDS", 0)
    with pytest.raises(PermissionError, match="Another program has the file open"):
        write(tmp_path / "a", "new")


def mode_of(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.mark.parametrize("mode", [0o600, 0o640, 0o664, 0o400])
def test_a_rewritten_file_keeps_its_mode_and_its_draft_is_never_more_open(tmp_path, mode):
    write(tmp_path / "a", "old")
    (tmp_path / "a").chmod(mode)
    with files.replacing(tmp_path / "a") as draft:
        assert mode_of(draft) == mode | 0o600
        draft.write_text("new")
    assert (mode_of(tmp_path / "a"), (tmp_path / "a").read_text()) == (mode, "new")


@pytest.mark.parametrize(("model", "mode"), [("private", 0o600), ("absent", 0o644)])
def test_a_new_file_takes_after_its_model_or_else_the_umask(tmp_path, model, mode):
    (tmp_path / "private").touch(0o600)
    umask = os.umask(0o022)
    try:
        with files.replacing(tmp_path / "a", like=tmp_path / model) as draft:
            draft.write_text("new")
    finally:
        os.umask(umask)
    assert mode_of(tmp_path / "a") == mode


@pytest.mark.parametrize(("may_chown", "mode"), [(True, 0o640), (False, 0o600)])
def test_the_group_is_kept_or_else_its_rights_do_not_pass_to_another(
    tmp_path, monkeypatch, require, may_chown, mode
):
    def refuse(*_):
        raise PermissionError

    others = set(os.getgroups() if os.geteuid() else [4321]) - {os.getegid()}
    if not others:
        require("the user has only one group")
    write(tmp_path / "a", "old")
    os.chown(tmp_path / "a", -1, group := others.pop())
    (tmp_path / "a").chmod(0o640)
    if not may_chown:
        monkeypatch.setattr(os, "chown", refuse)
    write(tmp_path / "a", "new")
    assert (mode_of(tmp_path / "a"), (tmp_path / "a").stat().st_gid == group) == (mode, may_chown)
