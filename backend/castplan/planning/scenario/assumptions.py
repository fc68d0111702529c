"""What a result takes for granted, in words that name no person."""

import numpy as np

from castplan.arrays import Floats
from castplan.network.model import Network
from castplan.planning.problem.rules import Terms
from castplan.planning.schemas.settings import Settings, Transmission
from castplan.text.wording import counted, people, quoted

_MODEL = (
    "Each contact has one chance to pass on HIV, and a new infection can be passed on in turn. "
    "The figures cover the whole chain, with no time limit, and only the people in this network."
)


def assumptions(network: Network, settings: Settings, terms: Terms) -> list[str]:
    return [
        *_of_transmission(network, settings.transmission),
        *network.assumptions,
        f"{_of_success(terms.success)} A suppressed person passes nothing on.",
        _MODEL,
    ]


def _of_success(success: Floats) -> str:
    if np.all(success == 1):
        return "Support works for everyone who is given it."
    if np.all(success == success[0]):
        return f"Support works for {100 * success[0]:g}% of those who are given it."
    return (
        f"The chance that support works differs by person, and is {success.mean():.0%} on average."
    )


def _of_transmission(network: Network, t: Transmission) -> list[str]:
    lacking = int(np.isnan(network.contacts.forward + network.contacts.backward).sum())
    from_file = "Each contact's probability of passing on HIV is the one in the files."
    if lacking:
        from_file = (
            f"The files give no probability for {counted(lacking, 'contact')}, so {t.value:g} is "
            "assumed."
        )
    sentences = [
        {
            "file": from_file,
            "constant": f"Every contact has a probability of {t.value:g} of passing on HIV.",
            "uniform": f"Probabilities are drawn once, evenly between {t.low:g} and {t.high:g}.",
            "normal": f"Probabilities are drawn once from a normal curve with mean {t.value:g} and "
            f"standard deviation {t.sd:g}, clipped to between 0 and 1.",
        }[t.model]
    ]
    if t.scale != 1:
        sentences.append(f"All probabilities are multiplied by {t.scale:g}, up to at most 1.")
    for kind, weight in sorted(t.kind_weights.items()):
        effect = f"have their probability multiplied by {weight:g}" if weight else "are left out"
        sentences.append(f"Contacts of kind {quoted(kind)} {effect}.")
    unknown = network.summary.unknown
    fate = "Counted as HIV-negative" if t.unknown == "negative" else "Left out"
    sentences.append(
        f"{fate}: {people(unknown)} of unknown status."
        if unknown
        else "Nobody's status is unknown."
    )
    return sentences
