"""Work out probabilities from kinds of contact, numbers of acts and condom use."""

import math

import numpy as np

from castplan.arrays import Floats
from castplan.network.choices import Risks
from castplan.network.kinds import Act
from castplan.network.model import Network


def probabilities_from_acts(network: Network) -> Floats:
    """A row for each way and a column for each contact, with NaN where the acts cannot say."""
    contacts, risks = network.contacts, network.choices.risks
    found = np.full(contacts.acts.shape, np.nan)
    rows = np.flatnonzero(~np.isnan(contacts.acts).all(axis=0))
    by_kind = [network.choices.act_for(kind) for kind in contacts.kind.values]
    kinds = contacts.kind.codes[rows]

    per_act = np.array([_per_act(act, risks) for act in by_kind]).reshape(-1, 2)[kinds].T
    is_sexual = np.array([act != "needle" for act in by_kind], np.bool_)[kinds]
    condoms = np.where(is_sexual, np.nan_to_num(contacts.condom_use[rows]), 0)
    to_the_described, to_the_other = per_act * (1 - risks.condom_protection * condoms)

    # A way takes the acts that describe the person at its end, or else those of the other way.
    acts = contacts.acts[:, rows]
    is_described = ~np.isnan(acts)
    risk = np.where(is_described, to_the_described, to_the_other)
    overall = 1 - (1 - risk) ** np.where(is_described, acts, acts[::-1])
    # NaN ** 0 is 1, which would turn "cannot say" into a probability of 0.
    found[:, rows] = np.where(np.isnan(risk), np.nan, overall)
    return found


def _per_act(act: Act, risks: Risks) -> tuple[float, float]:
    """To the person whose part the act's name describes, and to the other."""
    anal = risks.receptive_anal, risks.insertive_anal
    vaginal = risks.receptive_vaginal, risks.insertive_vaginal
    to_the_described, to_the_other = {
        "receptive_anal": anal,
        "insertive_anal": anal[::-1],
        "anal": (sum(anal) / 2,) * 2,
        "receptive_vaginal": vaginal,
        "insertive_vaginal": vaginal[::-1],
        "vaginal": (sum(vaginal) / 2,) * 2,
        "needle": (risks.needle,) * 2,
        "other": (math.nan,) * 2,
    }[act]
    return to_the_described / 10_000, to_the_other / 10_000
