"""Run castplan from a checkout, setting up a virtual environment first if need be.

python3 run.py serve     the dashboard; any other castplan command works here too
python3 run.py test      the tests; --quick leaves out servers and browsers; pytest takes the rest
python3 run.py check     ruff, mypy and the rules on imports
"""

import hashlib
import os
import platform
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
CHECKS = [["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"]]

OLDEST_PYTHON = (3, 11)
# Where every pinned dependency has a wheel, and up to which Python. See docs/operations.md.
NEWEST_PYTHON = {
    "linux-x86_64": (3, 14),
    "linux-aarch64": (3, 14),
    "macos-arm64": (3, 14),
    "macos-x86_64": (3, 13),
    "win-amd64": (3, 14),
}


# This file is run by whatever Python there is, so its annotations are quoted for the old ones.
def this_python() -> "tuple[str, tuple[int, int]]":
    """The kind of Python counts, and not of machine: Windows on ARM also runs x64 Python."""
    kind = sysconfig.get_platform()
    if sys.platform == "darwin":
        kind = f"macos-{platform.machine()}"
    elif sys.platform == "linux" and platform.libc_ver()[0] != "glibc":
        kind += " without glibc"
    if sys.implementation.name != "cpython":
        kind = f"{sys.implementation.name} on {kind}"
    elif sysconfig.get_config_var("Py_GIL_DISABLED"):
        kind = f"free-threaded {kind}"
    return kind, sys.version_info[:2]


def why_unsupported(kind: str, python: "tuple[int, int]") -> "str | None":
    if kind in ("win-arm64", "win32"):
        return (
            f"Some libraries that castplan needs are not built for this Python ({kind}). "
            "Install the x64 Python for Windows, which Windows 11 on ARM runs too."
        )
    if kind not in NEWEST_PYTHON:
        return (
            f"castplan's pinned libraries are not known to be built for this Python ({kind}). "
            f"Use the usual Python on one of: {', '.join(NEWEST_PYTHON)}."
        )
    if not OLDEST_PYTHON <= python <= NEWEST_PYTHON[kind]:
        oldest, newest, this = (f"{a}.{b}" for a, b in (OLDEST_PYTHON, NEWEST_PYTHON[kind], python))
        return (
            f"On this machine, the libraries that castplan needs are built for Python {oldest} to "
            f"{newest}, and this is {this}. Install Python {newest}, and run this file with it."
        )
    return None


def install(extras: str) -> None:
    """Does nothing if the pinned versions are already there."""
    wanted = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    stamp = ENVIRONMENT / f"installed{extras}-{hashlib.sha256(wanted).hexdigest()[:12]}"
    if stamp.exists():
        return
    print("Installing into .venv. This takes a minute or two, once.", file=sys.stderr)
    venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    options = ["--quiet", "--disable-pip-version-check", "--constraint", "constraints.txt"]
    if not extras:  # Never start a compiler. Some tools for the tests come only as source.
        options += ["--only-binary", ":all:"]
    pip = [str(PROGRAMS / "python"), "-m", "pip", "install", *options, "--editable", f".{extras}"]
    if subprocess.call(pip, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; pip's message is above.")
    stamp.touch()


def call(program: str, *arguments: str) -> int:
    return subprocess.call([str(PROGRAMS / program), *arguments], cwd=ROOT)


def main(command: str = "--help", *arguments: str) -> int:
    refusal = why_unsupported(*this_python())
    if refusal:
        sys.exit(refusal)
    install("[dev]" if command in ("test", "check") else "")
    if command == "check":
        return max(call(*check) for check in CHECKS)
    if command == "test":
        return call("castplan", "compile") or call("pytest", "--numprocesses=2", *arguments)
    castplan = [str(PROGRAMS / "castplan"), command, *arguments]
    if os.name != "nt":
        os.execv(castplan[0], castplan)  # So that a signal reaches castplan itself.
    return subprocess.call(castplan)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
