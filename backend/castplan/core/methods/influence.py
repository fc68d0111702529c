"""Influence maximisation, one of the methods with which the paper compares CAST."""

import heapq

import numpy as np

from castplan.arrays import Ints, Mask, mask_of
from castplan.core.compiled import kernel
from castplan.core.exposures.lookup import Lists, sets_by_base, sets_by_own_member, span
from castplan.core.exposures.set_table import NO_SET
from castplan.core.exposures.weighted_sets import Exposures, with_extensions


def influence_maximisation(exposures: Exposures, budget: int) -> Mask:
    """Keep adding whoever reaches the most people that those already chosen do not reach."""
    lists = sets_by_own_member(exposures), sets_by_base(exposures)
    return mask_of(_cover_greedily(exposures, *lists, budget), exposures.people)


@kernel
def _cover_greedily(exposures: Exposures, owned: Lists, extensions: Lists, budget: int) -> Ints:
    """Gains only fall, so a person's is worked out again only when they come to the front."""
    unreached = with_extensions(exposures.base, exposures.weight)
    stack = np.empty(len(unreached), np.int64)
    chosen = np.empty(budget, np.int64)
    queue = [(-(2**62), person) for person in range(exposures.people)]
    places = 0
    while places < budget:
        last_known, person = heapq.heappop(queue)
        gain = 0
        for s in owned.sets[span(owned, person)]:
            gain += unreached[s]
        if -gain != last_known:
            heapq.heappush(queue, (-gain, person))
            continue
        chosen[places] = person
        places += 1
        for owner in owned.sets[span(owned, person)]:
            base = exposures.base[owner]
            while base != NO_SET:
                unreached[base] -= unreached[owner]
                base = exposures.base[base]
            stack[0], height = owner, 1
            while height:
                height -= 1
                s = stack[height]
                if unreached[s]:
                    unreached[s] = 0
                    for extension in extensions.sets[span(extensions, s)]:
                        stack[height] = extension
                        height += 1
    return chosen
