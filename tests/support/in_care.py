"""Invented clients at each stage of care, as a clinic's files."""

from tests.support.shortcuts import read

# The cells of someone with each need, and of someone suppressed: care, and viral load.
CELLS = {
    "interrupted": ("interrupted", 40),
    "not_started": ("not_started", ""),
    "high_load": ("on_treatment", 50_000),
    "no_load": ("on_treatment", ""),
    "suppressed": ("on_treatment", 40),
}
MAPPING = {"columns": {"care": "care", "other id": "other_id"}}


def clinic_files(**sizes):
    """So many clients of each kind, such as `no_load-3`, each with a negative partner."""
    people, contacts = ["id,status,care,viral load,other id"], ["source,target"]
    for kind, size in sizes.items():
        care, load = CELLS[kind]
        for client in (f"{kind}-{number}" for number in range(size)):
            people += [f"{client},positive,{care},{load},old-{client}", f"of-{client},negative,,,"]
            contacts.append(f"{client},of-{client}")
    return {"people.csv": "\n".join(people), "contacts.csv": "\n".join(contacts)}


def clinic(**sizes):
    return read(clinic_files(**sizes), **MAPPING)
