"""Set up the method `turbulence`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..acoustics.turbulence import GRASS, SPECTRA, Site, fit_alpha
from ..errors import InputError, count
from ..feedback import log
from ..io.inputs import Inputs
from ..jit.compiler import Array
from ..mapping.accuracy import Search
from ..network.setup import Setup
from ..propagation.method import Conditions
from ..scene import site as scene
from ..scene.railway import Railway
from ..scene.sources import Radiator
from ..scene.terrain import Bounds
from .model import Model
from .runner import Run

FLAT = 3.0  # m that the terrain may rise and fall


def alpha_of(run: Run) -> float:
    """The given alpha, or the one that fits the run's air and spectrum."""
    options = run.options
    if options["alpha"] is not None:
        return float(options["alpha"])
    words = options["spectrum"].casefold().replace(",", " ").split()
    try:
        spectrum = SPECTRA[words[0]] if len(words) == 1 else tuple(map(float, words))
    except (KeyError, ValueError):
        spectrum = ()
    if len(spectrum) != len(SPECTRA["road"]) or not (np.abs(spectrum) < 250).all():
        raise InputError(
            f"Spectrum (--spectrum): '{options['spectrum']}' cannot be used. "
            "Give road, rail, or 18 A-weighted levels for the thirds from 100 Hz to 5 kHz."
        )
    alpha = fit_alpha(options["temperature"], options["humidity"], spectrum)
    log.info(f"alpha: none is given; default: {alpha:.3g} per metre, which fits this air and spectrum.")
    return alpha


def site_of(run: Run, inputs: Inputs) -> Site:
    """The parameters: each from its option, or else from the calibration, or else for grass."""
    calibrated = inputs.calibration[0] if inputs.calibration else None
    values = {name: run.options[name] for name in Site._fields if run.options[name] is not None}
    site = (calibrated or GRASS._replace(alpha=alpha_of(run)))._replace(**values)
    origin = "the calibration" if calibrated else "default: grass, for receivers 4 m high"
    words = ", ".join(f"{name} {value:.3g}" + " (given)" * (name in values) for name, value in site._asdict().items())
    log.info(
        f"The levels are after Golebiewski, with ground and turbulence terms of our own: {words}; the rest by {origin}."
    )
    return site


def _note_directivity(run: Run, railway: Railway) -> None:
    powers = {
        name: vehicle.power
        for track in railway.tracks
        for flow in track.flows
        for name, vehicle, _ in flow.train.vehicles
    }
    own = {name: power.dipole_share for name, power in powers.items() if power and power.dipole_share is not None}
    if len(own) < len(powers):
        log.info(
            f"Directivity: {run.options['dipole_share']:g} of the power is a dipole (--dipole-share). CNOSSOS-EU has "
            "0.99; a monopole of the same power is 3 dB louder."
        )
    for name, share in own.items():
        log.info(f"Directivity: '{name}' keeps the share of dipole that it was calibrated with, {share:g}.")


def _warn_of_obstacles(site: scene.Site, near: Sequence[Bounds], reach: float) -> None:
    obstacles, in_the_way = site.obstacles, []
    if number := len(obstacles.solids.polygons) + len(np.unique(obstacles.barriers["obstacle"])):
        in_the_way.append(f"{count(number, 'obstacle')} (buildings and barriers)")
    (west, south), (east, north) = np.min(near, axis=0)[:2], np.max(near, axis=0)[2:]
    xy = np.stack(np.meshgrid(np.linspace(west, east, 60), np.linspace(south, north, 60)), axis=-1).reshape(-1, 2)
    xy = xy[site.in_reach(xy, reach)]
    if len(xy) and (rise := np.ptp(site.relief.sample(xy))) > FLAT:
        in_the_way.append(f"terrain that rises by {rise:.0f} m")
    if in_the_way:
        log.warning(
            f"This method assumes flat, open ground, but in reach are {' and '.join(in_the_way)}. "
            "They neither screen nor reflect here, so levels behind them are too high. Use cnossos there."
        )


class TurbulenceModel(Model):
    """With the site's parameters, and without reflections."""

    def _conditions(self, favourable: Array | None) -> Conditions:
        return replace(super()._conditions(favourable), settings=site_of(self.run, self.inputs))

    def _search(self) -> Search:
        return Search(self.run.options["max_distance"], 0, 0.0, False, False)

    def _complete(self, setup: Setup, near: Sequence[Bounds], sounding: list[Radiator]) -> tuple[Setup, list[Radiator]]:
        _note_directivity(self.run, self.railway)
        if setup.radiators:
            _warn_of_obstacles(setup.site, near, setup.search.reach)
        return setup, sounding


MODEL = TurbulenceModel
