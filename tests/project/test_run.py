"""What `run.py` says when it cannot install."""

import subprocess
import sys
import sysconfig

import pytest

import run


@pytest.fixture
def failure(tmp_path, monkeypatch):
    monkeypatch.setattr(run, "HOME", tmp_path)
    monkeypatch.setattr(run.venv, "create", lambda *_, **__: None)
    monkeypatch.setattr(run.subprocess, "call", lambda *_, **__: 1)

    def message(version=(3, 12), platform="linux-x86_64", host="x86_64-pc-linux-gnu"):
        with monkeypatch.context() as patch, pytest.raises(SystemExit) as leaving:
            patch.setattr(sys, "version_info", version)
            patch.setattr(sysconfig, "get_platform", lambda: platform)
            patch.setattr(sysconfig, "get_config_var", lambda _: host)
            run.install("")
        assert not list(tmp_path.iterdir())
        return leaving.value.code

    return message


@pytest.mark.parametrize(
    ("system", "cause"),
    [
        ({"version": (3, 15)}, "Python 3.15"),
        ({"platform": "win-arm64", "host": None}, "Windows on ARM"),
        ({"host": "x86_64-pc-linux-musl"}, "Alpine"),
    ],
)
def test_a_missing_wheel_is_named(failure, system, cause):
    said = failure(**system)
    assert f"no wheel for {cause}" in said and "3.11 to 3.14" in said and "venv" not in said


def test_venv_is_blamed_only_when_it_fails(failure, monkeypatch):
    assert failure() == "The installation failed. pip gives the reason above."

    def without_ensurepip(*_, **__):
        raise subprocess.CalledProcessError(1, "ensurepip")

    monkeypatch.setattr(run.venv, "create", without_ensurepip)
    assert "python3-venv" in failure()
