"""Run castplan from a checkout, setting up a virtual environment first if need be.

python3 run.py serve     the dashboard; any other castplan command works here too
python3 run.py test      the tests; --quick leaves out servers and browsers; pytest takes the rest
python3 run.py check     ruff, mypy and the rules on imports
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
CHECKS = [["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"]]


def install(extras: str) -> None:
    """Does nothing if the pinned versions are already there."""
    wanted = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    stamp = ENVIRONMENT / f"installed{extras}-{hashlib.sha256(wanted).hexdigest()[:12]}"
    if stamp.exists():
        return
    print("Installing into .venv. This takes a minute or two, once.", file=sys.stderr)
    venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    options = ["--quiet", "--disable-pip-version-check", "--constraint", "constraints.txt"]
    pip = [str(PROGRAMS / "python"), "-m", "pip", "install", *options, "--editable", f".{extras}"]
    if subprocess.call(pip, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; pip's message is above.")
    stamp.touch()


def call(program: str, *arguments: str) -> int:
    return subprocess.call([str(PROGRAMS / program), *arguments], cwd=ROOT)


def main(command: str = "--help", *arguments: str) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this file is run by whatever Python there is)
        sys.exit("castplan needs Python 3.11 or later.")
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
