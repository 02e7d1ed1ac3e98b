"""A virtual SIM and USIM, a judge of what an ME wrote to it, and a card programmer.

The names in `__all__` are the public API; docs/python-api.md describes them. Each is imported on
first use, so that the command line and the pytest plugin pay only for what they need.
"""

import os
from importlib import import_module

# In a checkout, which Python prefers to an installed copy when started there, cli/ and profiles/ lie beside
# this package. pathlib is avoided for the time that importing it takes.
if not os.path.isdir(f"{__path__[0]}/profiles"):  # noqa: PTH112
    __path__.append(os.path.dirname(__path__[0]))  # noqa: PTH120

TYPE_CHECKING = False  # as typing's, without the time that importing it takes
if TYPE_CHECKING:
    from usimemu.api import VirtualCard, run, verify_capture, verify_trace
    from usimemu.conformance.verdict import Result, Verdict
    from usimemu.errors import CardError, InputError, LinkError, StorageError, UsimemuError

__all__ = [
    "CardError",
    "InputError",
    "LinkError",
    "Result",
    "StorageError",
    "UsimemuError",
    "Verdict",
    "VirtualCard",
    "run",
    "verify_capture",
    "verify_trace",
]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'usimemu' has no attribute {name!r}")
    return getattr(import_module("usimemu.errors" if name.endswith("Error") else "usimemu.api"), name)


def __dir__() -> list[str]:
    return [*__all__, *globals()]
