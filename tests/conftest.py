"""Fixtures for what a test needs from outside the checkout."""

import gc
import importlib.util
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from support.pcscd import Pcscd

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Each full collection would search every test and all of pycrate's tables."""
    gc.freeze()
    gc.set_threshold(50_000)


def pytest_xdist_auto_num_workers():
    """One more than there are cores, since the tests with pcscd mostly wait."""
    return min(os.cpu_count() or 1, 7) + 1


def missing(reason):
    """Skip the test; under .ci/run, which provides everything, fail it."""
    if os.environ.get("USIMEMU_REQUIRE_ALL"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def shared():
    """The folder of vectors, dumps and traces beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "data").is_dir():
        missing("the folder ../shared is absent")
    return folder


@pytest.fixture(scope="session")
def need():
    """`need("tshark")` gives the path of a program that the test cannot do without."""

    def find(program):
        path = shutil.which(program, path=os.environ["PATH"] + ":/usr/sbin:/sbin")
        return path or missing(f"{program} is not installed")

    return find


@pytest.fixture(scope="session")
def need_module():
    """`need_module("pycrate_mobile")` stands for an extra that the test cannot do without."""
    return lambda name: (
        importlib.util.find_spec(name) or missing(f"the Python module {name} is not installed")
    )


@pytest.fixture(scope="session")
def pcscd(need, need_module):
    """A real pcscd with vpcd, in namespaces of its own; see support/pcscd.py."""
    for program in ("pcscd", "ip", "nsenter"):
        need(program)
    need_module("smartcard")
    if not Path("/etc/reader.conf.d/vpcd").exists():
        missing("vpcd is not installed")
    if subprocess.run([need("unshare"), "-m", "-n", "true"], capture_output=True).returncode:
        missing("pcscd needs namespaces of its own, and making them needs root")
    daemon = Pcscd()
    yield daemon
    daemon.close()


@pytest.fixture(autouse=True)
def no_default_card(monkeypatch):
    """A test must never reach the card that the developer works with."""
    monkeypatch.delenv("USIMEMU_CARD", raising=False)
