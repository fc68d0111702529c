"""What a network holds, in forms that are short to write out."""

from tests.support.shortcuts import arcs, statuses


def sorted_by_status(network):
    found = {}
    for person, status in statuses(network).items():
        found[status] = f"{found.get(status, '')} {person}".strip()
    return found


def linked(network):
    return sorted({f"{a}~{b}" for a, b, _ in arcs(network) if a < b})


def attributes(network):
    return {name: cells.tolist() for name, cells in network.attributes.items()}
