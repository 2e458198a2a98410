"""Set up the method `turbulence`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...core.errors import InputError, count
from ...core.feedback import log
from ...core.messages import joined_text, msg
from ...engine.accuracy import PathSearch
from ...engine.propagation import Conditions, Method
from ...io.inputs.scene import Inputs
from ...scene import site as scene
from ...scene.railway import Railway
from ...scene.sources import SourceGeometry
from ...scene.terrain import Bounds
from ...settings import CalculationOptions
from ...tiling.tile_input import TileInput
from ..base import MethodRun
from .calibration import read_calibration
from .emission import model
from .path import prepare
from .terms import GRASS, SPECTRA, Site, fit_alpha

FLAT = 3.0  # m that the terrain may rise and fall


class TurbulenceOptions(NamedTuple):
    """The values of the parameters in `spec`."""

    calibration: Path | None
    gamma: float | None
    beta: float | None
    k: float | None
    alpha: float | None
    spectrum: str
    dipole_share: float


def alpha_of(given: float | None, spectrum_text: str, temperature: float, humidity: float) -> float:
    """The given air absorption alpha [1/m], or the one that fits a spectrum in air of these °C and % humidity."""
    if given is not None:
        return given
    words = spectrum_text.casefold().replace(",", " ").split()
    try:
        spectrum = SPECTRA[words[0]] if len(words) == 1 else tuple(map(float, words))
    except (KeyError, ValueError):
        spectrum = ()
    if len(spectrum) != len(SPECTRA["road"]) or not (np.abs(spectrum) < 250).all():
        raise InputError(
            msg(
                "Spectrum (--spectrum): '{spectrum_text}' cannot be used. Give road, rail, or 18 A-weighted "
                "levels for the thirds from 100 Hz to 5 kHz.",
                spectrum_text=spectrum_text,
            )
        )
    alpha = fit_alpha(temperature, humidity, spectrum)
    log.default(
        msg("alpha: none is given; default: {alpha:.3g} per metre, which fits this air and spectrum.", alpha=alpha)
    )
    return alpha


def site_of(options: CalculationOptions) -> Site:
    """The parameters: each from its option, or else from the calibration, or else for grass."""
    chosen = TurbulenceOptions(**options.method_values)
    calibrated = read_calibration(chosen.calibration)[0] if chosen.calibration else None
    values = {name: value for name, value in chosen._asdict().items() if name in Site._fields and value is not None}
    site = calibrated or GRASS._replace(
        alpha=alpha_of(chosen.alpha, chosen.spectrum, options.temperature, options.humidity)
    )
    site = site._replace(**values)
    origin = msg("the calibration") if calibrated else msg("default: grass, for receivers 4 m high")
    words = joined_text(
        ", ", (f"{name} {value:.3g}" + msg(" (given)") * (name in values) for name, value in site._asdict().items())
    )
    log.info(
        msg(
            "The levels are after Golebiewski, with ground and turbulence terms of our own: {words}; the rest by "
            "{origin}.",
            words=words,
            origin=origin,
        )
    )
    return site


def _note_directivity(dipole_share: float, railway: Railway) -> None:
    powers = {
        name: vehicle.power
        for track in railway.tracks
        for flow in track.flows
        for name, vehicle, _ in flow.train.vehicles
    }
    own = {name: power.dipole_share for name, power in powers.items() if power and power.dipole_share is not None}
    if len(own) < len(powers):
        log.info(
            msg(
                "Directivity: {dipole_share:g} of the power is a dipole (--dipole-share). CNOSSOS-EU has 0.99; a "
                "monopole of the same power is 3 dB louder.",
                dipole_share=dipole_share,
            )
        )
    for name, share in own.items():
        log.info(
            msg(
                "Directivity: '{name}' keeps the share of dipole that it was calibrated with, {share:g}.",
                name=name,
                share=share,
            )
        )


def _warn_of_obstacles(site: scene.Site, near: Sequence[Bounds], reach: float) -> None:
    obstacles, in_the_way = site.obstacles, []
    if number := len(obstacles.solids.polygons) + len(np.unique(obstacles.screens["obstacle"])):
        in_the_way.append(msg("{obstacles} (buildings and barriers)", obstacles=count(number, "obstacle")))
    (west, south), (east, north) = np.min(near, axis=0)[:2], np.max(near, axis=0)[2:]
    xy = np.stack(np.meshgrid(np.linspace(west, east, 60), np.linspace(south, north, 60)), axis=-1).reshape(-1, 2)
    xy = xy[site.in_reach(xy, reach)]
    if len(xy) and (rise := np.ptp(site.relief.sample(xy))) > FLAT:
        in_the_way.append(msg("terrain that rises by {rise:.0f} m", rise=rise))
    if in_the_way:
        log.warning(
            msg(
                "This method assumes flat, open ground, but in reach are {names}. They neither screen nor reflect "
                "here, so levels behind them are too high. Use cnossos there.",
                names=joined_text(" and ", in_the_way),
            )
        )


class TurbulenceRun(MethodRun):
    """With the site's parameters, and without reflections."""

    METHOD = Method(prepare=prepare, sources=model(), bands=())

    @classmethod
    def method_for(cls, options: CalculationOptions) -> Method:
        sources = model(TurbulenceOptions(**options.method_values).dipole_share)
        return replace(cls.METHOD, sources=replace(sources, has_portals=options.portals))

    @classmethod
    def extend_inputs(cls, inputs: Inputs, options: CalculationOptions) -> None:
        if calibration := TurbulenceOptions(**options.method_values).calibration:
            inputs.calibrated_vehicles = read_calibration(calibration)[1]

    def _conditions(self, favourable: Array) -> Conditions:
        if self.inputs.has("ground"):
            log.warning(
                msg(
                    "ground: this layer has no effect with the method turbulence, which has one kind of ground "
                    "everywhere. Calibrate its gamma and k to the site, or use cnossos."
                )
            )
        return replace(super()._conditions(favourable), settings=site_of(self.run.options))

    def _search(self) -> PathSearch:
        return PathSearch(reach=self.reach.metres, reflections=0, wall_distance=0.0, lateral=False, train_barrier=False)

    def _complete(
        self, setup: TileInput, near: Sequence[Bounds], active_sources: list[SourceGeometry]
    ) -> tuple[TileInput, list[SourceGeometry]]:
        _note_directivity(TurbulenceOptions(**self.run.options.method_values).dipole_share, self.railway)
        if setup.radiators:
            _warn_of_obstacles(setup.site, near, setup.search.reach)
        return setup, active_sources


RUN = TurbulenceRun
