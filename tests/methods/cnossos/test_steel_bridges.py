"""The built-in spectra of steel bridges, against the gains that name them in dBvision's paper RIM006-03-12ev."""

import numpy as np
import pytest
from helpers import emission, energy_sum, levels, points, track, traffic


def steel(spectrum, **fields):
    return track(bridge=[spectrum], track_transfer=["direct_fastening"], **fields)


@pytest.mark.parametrize(("spectrum", "gain"), [("steel_10db", 10), ("steel_15db", 15)])
def test_the_gain_at_a_receiver_is_in_the_papers_class(spectrum, gain):
    """Section 3.1: the level beside the bridge less that beside ballasted track, as a mean over several trains.

    The classes are ±2.5 dB(A) wide.
    """
    gains = []
    for train in ("intercity", "freight_composite", "freight_cast_iron"):
        options = {"traffic": traffic(train=train), "receivers": points((0, 7.5), (0, 25), height=[1.4, 3.7])}
        gains.append(levels(tracks=steel(spectrum), **options).lday - levels(**options).lday)
    assert np.mean(gains, axis=0) == pytest.approx(gain, abs=2.5)


def test_along_a_track_the_structures_power_counts_twice():
    """A monopole is heard from all along the line, where 0.01 + 0.99 sin^2 phi has the mean 0.505."""
    bridge, plain = steel("steel_15db", gs=[0], deck_width=[0]), track(gs=[0])

    def heard(tracks):
        power = emission(tracks=tracks).query("period == 'day'")
        return energy_sum(power["lwa"] + 10 * np.log10(np.where(power["source"] == "bridge", 1, 0.505)))

    options = {"receivers": points((0, 5), height=[0.7]), "ground_factor": 0, "favourable": 0}
    found = levels(tracks=bridge, **options).lday[0] - levels(tracks=plain, **options).lday[0]
    assert found == pytest.approx(heard(bridge) - heard(plain), abs=0.2)
