import random

import numpy as np
import pytest

from castplan.network.subgroups import groupings, having
from tests.support.shortcuts import read


def network_with(header, values):
    rows = [f"p{number:03},positive,{value}" for number, value in enumerate(values)]
    return read({"p": "\n".join([f"id,status,{header}", *rows]), "c": "from,to\np000,p001"})


def test_ages_have_the_same_round_bands_in_every_version():
    young, old = network_with("Age", range(12, 40)), network_with("Age", [31, 38, 66, ""])

    assert groupings(young)["Age"].values == ["0 to 14", "15 to 24", "25 to 34", "35 to 44"]
    assert groupings(old)["Age"].values == ["25 to 34", "35 to 44", "65 to 74", "not recorded"]
    assert not having(old, "Age", "15 to 24", "caps").any()


@pytest.mark.parametrize("seed", range(12))
def test_each_band_holds_exactly_those_between_its_ends(seed):
    rng = random.Random(seed)
    low, high = rng.choice([(0, 90), (1950, 2020), (-40, 4000), (0, 1)])
    values = np.array([round(rng.uniform(low, high), seed % 2 * 2) for _ in range(80)])
    name = rng.choice(["age", "score"])
    network = network_with(name, values)
    groups = groupings(network)[name]

    for code, band in enumerate(groups.values):
        first, last = float(band.split()[0]), float(band.split()[-1])
        inside = (first <= values) & (values < last if "under" in band else values <= last)
        assert np.array_equal(groups.codes == code, inside), band
        assert np.array_equal(having(network, name, band, "caps"), inside)


def test_a_band_of_format_1_still_names_the_same_people_and_still_runs_on_a_new_version():
    ages = np.arange(20, 60)  # Its quartiles were 29, 39 and 49.
    network, grown = network_with("age", ages), network_with("age", [*ages, 61, 62, 63, 64])

    for band, low, high in (("up to 29", 20, 29), ("up to 39", 30, 39), ("over 49", 50, 59)):
        assert ages[having(network, "age", band, "equity")].tolist() == [*range(low, high + 1)]
    assert np.flatnonzero(having(grown, "age", "up to 39", "equity")).tolist() == [*range(11, 20)]
