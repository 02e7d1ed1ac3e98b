"""Running a Python program on Debian's user-mode-linux, a real kernel that has SCTP.

The guest sees the host's files, and cannot change them. It has no network but its own loopback.
"""

import ctypes
import os
import shlex
import subprocess
import sys
from pathlib import Path

_MODULES = Path("/usr/lib/uml/modules")
_POWER_OFF = 0x4321FEDC


def run_in_guest(kernel, folder, *arguments):
    """What `python ARGUMENTS` prints. It starts in an empty folder that it can write to."""
    python, tests = shlex.quote(sys.executable), Path(__file__).parents[1]
    init = folder / "init"
    init.write_text(
        "#!/bin/sh\n"
        f"export PATH=/usr/sbin:/usr/bin:/sbin:/bin PYTHONPATH={shlex.quote(str(tests))}\n"
        "mount -t proc none /proc; mount -t tmpfs none /run; cd /run; ip link set lo up\n"
        f"{python} {shlex.join(map(str, arguments))} </dev/null\n"
        f"{python} -Sc 'import ctypes; ctypes.CDLL(None).reboot({_POWER_OFF})'\n"
    )
    init.chmod(0o755)
    options = "mem=512M rootfstype=hostfs rootflags=/ ro quiet con=null con0=null,fd:1"
    command = [kernel, *options.split(), f"init={init}", f"uml_dir={folder}"]
    # On its way out the kernel signals its whole process group.
    return subprocess.run(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env=os.environ | {"TMPDIR": "/dev/shm"},
        start_new_session=True,
        text=True,
        timeout=300,
    ).stdout


def load_sctp():
    """In the guest."""
    folder = _MODULES / os.uname().release
    line = next(line for line in (folder / "modules.dep").read_text().splitlines() if "/sctp.ko:" in line)
    for name in reversed(line.replace(":", "").split()):
        code = (folder / name).read_bytes()
        assert ctypes.CDLL(None).init_module(code, ctypes.c_ulong(len(code)), b"") == 0, name
    Path("/proc/sys/net/sctp/cookie_hmac_alg").write_text("none")  # its hashes are further modules
