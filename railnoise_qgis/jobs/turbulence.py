"""Set up the method `turbulence`."""

import numpy as np
import shapely

from ..acoustics.turbulence import GRASS, SPECTRA, Site, fit_alpha
from ..errors import InputError, count
from ..feedback import log
from ..io.inputs import Inputs
from ..scene import site as scene
from ..scene.railway import Railway
from ..scene.terrain import Bounds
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


def note_assumptions(run: Run, railway: Railway, site: scene.Site, receivers: Bounds | None) -> None:
    """Say which directivity the trains have, and warn of what the method cannot see."""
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
            "0.99; "
            "a monopole of the same power is 3 dB louder."
        )
    for name, share in own.items():
        log.info(f"Directivity: '{name}' keeps the share of dipole that it was calibrated with, {share:g}.")
    if not site.groups:
        return
    obstacles, in_the_way = site.obstacles, []
    if number := len(obstacles.solids.polygons) + len(np.unique(obstacles.barriers["obstacle"])):
        in_the_way.append(f"{count(number, 'obstacle')} (buildings and barriers)")
    sources = tuple(shapely.total_bounds(site.source_index.geometries))
    west, south, east, north = scene.grow(receivers or sources, run.options["max_distance"])
    xy = np.stack(np.meshgrid(np.linspace(west, east, 60), np.linspace(south, north, 60)), axis=-1).reshape(-1, 2)
    xy = xy[site.in_reach(xy, run.options["max_distance"])]
    if len(xy) and (rise := np.ptp(site.relief.sample(xy))) > FLAT:
        in_the_way.append(f"terrain that rises by {rise:.0f} m")
    if in_the_way:
        log.warning(
            f"This method assumes flat, open ground, but in reach are {' and '.join(in_the_way)}. "
            "They neither screen nor reflect here, so levels behind them are too high. Use cnossos there."
        )
