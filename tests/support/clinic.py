"""The invented clinic."""

import json
from pathlib import Path

FOLDER = Path(__file__).parents[1] / "clinic"
REGISTER, NEXT_QUARTER = FOLDER / "register.xlsx", FOLDER / "next-quarter.xlsx"
EXPECTED = json.loads((FOLDER / "expected.json").read_text())
UPDATES = json.loads((FOLDER / "updates.json").read_text())


def files(path):
    return {path.name: path.read_bytes()}
