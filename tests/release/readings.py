"""A network written out person by person, as the frozen readings keep it."""

import math


def written_out(network):
    """Each person's evidence and each contact's figures, without those that say nothing."""
    rows = network.contacts
    people = {
        person: _said(network.evidence.columns, number) for number, person in enumerate(network.ids)
    }
    figures = {
        "onward": rows.probabilities[0],
        "back": rows.probabilities[1],
        "acts": rows.acts[0],
        "acts_back": rows.acts[1],
        "condom_use": rows.condom_use,
        "has_ended": rows.has_ended,
    }
    contacts = [
        [network.ids[first], network.ids[second], rows.kind[row], _said(figures, row)]
        for row, (first, second) in enumerate(zip(rows.first, rows.second, strict=True))
    ]
    return {"people": people, "contacts": contacts}


def _said(columns, row):
    found = {}
    for name, column in columns.items():
        value = column[row].item()
        if isinstance(value, float):
            if not math.isnan(value):
                found[name] = f"{value:.12g}"
        elif value:
            found[name] = int(value)
    return found
