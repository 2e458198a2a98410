"""The job `train`: a catalogue vehicle from pass-by spectra, by running the propagation backwards."""

import tempfile
from pathlib import Path
from typing import Any, cast

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...acoustics.spectra import OCTAVES, THIRDS, a_gains, centres
from ...arrays import Array
from ...core.errors import InputError, count
from ...core.feedback import log
from ...core.messages import Code, has_code, msg
from ...fitting.speed_law import SpeedLaw, fit_speed_law
from ...io.formats.layers import open_table
from ...io.inputs.catalogue import write_entry
from ...io.inputs.measurements import number_events, per_event, read_spectra
from ...methods.base import run_class
from ...run import Result, Run, describe_settings
from ...workflow.fields import field_mapping
from ..options import TrainOptions
from ..runner import run_job

HALF_TRACK = 1000.0  # m of straight track to either side of the microphones
CRS, X0, Y0 = "EPSG:32631", 500_000, 5_000_000  # any place where metres are true
TRIAL = 100.0  # dB in each octave, of the one bogie that is sent past the microphones
BOGIE_SPACING = 10.0  # m, where their number is not given


def run(run: Run[TrainOptions]) -> Result:
    """Write the catalogue, and the plot if it is asked for."""
    options, table = run.options, open_table("spectra", run.options.measurements, field_mapping(run))
    if table.has("leq") == table.has("le"):
        raise InputError(
            msg(
                "spectra: give either the field 'leq' or the field 'le'. Add one, or {hint}.",
                hint=table.mapping_hint("leq"),
            )
        )
    events, firsts = number_events(table, "event", "distance", "height")
    bands, (levels,) = read_spectra(table, events, "le" if table.has("le") else "leq")
    speeds, distances, heights = (per_event(table, name, events, firsts) for name in ("speed", "distance", "height"))
    bogies = options.bogies or max(round(options.length / BOGIE_SPACING), 1)
    log.info(describe_settings(run.job, options))
    if not options.bogies:
        log.default(
            msg(
                "Bogies: none are given; default: {bogies}, one in {bogie_spacing:g} m. Their number does not "
                "change a map.",
                bogies=bogies,
                bogie_spacing=BOGIE_SPACING,
            )
        )

    kept, octaves = _usable(run, bands)
    size = len(OCTAVES) if np.isin(bands, OCTAVES).all() else len(THIRDS)
    bands, levels = bands[kept], levels[:, kept]
    to_exposure = 0.0 if table.has("le") else 10 * np.log10(3.6 * options.length / speeds)[:, None]
    per_bogie = _exposure_per_power(run, distances, heights)[[f"lday_{octave}" for octave in octaves]].to_numpy()
    transfer = per_bogie + 10 * np.log10(bogies / speeds)[:, None] - to_exposure
    fit = fit_speed_law(speeds, levels - transfer, a_gains(size)[np.isin(centres(size), bands)])
    if not 0 <= fit.law <= 100:
        table.fail(
            firsts[int(speeds.argmax())],
            "speed",
            msg("makes the power go by {law:.0f} lg v, which no train does. Check the speeds and levels.", law=fit.law),
        )
    if not fit.fitted:
        log.warning(msg("spectra: the speeds are too alike to fix a speed law; default: {law:g} lg v.", law=fit.law))
    fitted = fit.levels + fit.law * np.log10(speeds / fit.speed)[:, None] + transfer
    residual = float(np.sqrt(np.mean((levels - fitted) ** 2)))
    log.info(
        msg(
            "From {events}: {law:.1f} lg(v / {speed:g} km/h), within {residual:.1f} dB rms in a band.",
            events=count(len(speeds), "measured event"),
            law=fit.law,
            speed=fit.speed,
            residual=residual,
        )
    )

    write_entry(run.draft("output"), "vehicles", options.name, _entry(run, fit, bands, bogies))
    if options.plot:
        _plot(run, bands, octaves, speeds, distances, levels, fitted)
    return Result({"speed": fit.speed, "speed_law": round(fit.law, 2), "residual": round(residual, 2)})


def _usable(run: Run[TrainOptions], bands: Array) -> tuple[Array, Array]:
    """Which measured bands make a spectrum that the method and a catalogue take, and the octave of each of those."""
    octaves = np.array(OCTAVES)[np.abs(np.log(bands[:, None] / np.array(OCTAVES))).argmin(axis=1)]
    is_full = len(bands) == len(OCTAVES if np.isin(bands, OCTAVES).all() else THIRDS)
    kept = np.isin(
        octaves,
        OCTAVES if is_full and np.isin(OCTAVES, run_class(run.options.method).METHOD.bands).all() else OCTAVES[1:-1],
    )
    return kept, octaves[kept]


def _entry(run: Run[TrainOptions], fit: SpeedLaw, bands: Array, bogies: int) -> dict[str, Any]:
    title = run.options.method_title
    power = {"speed": float(fit.speed), "speed_law": round(float(fit.law), 2), "values": fit.levels.round(2).tolist()}
    return {
        "description": f"Fitted to pass-bys by {title}, in the bands from {bands[0]} to {bands[-1]} Hz",
        "length": run.options.length,
        "bogies": bogies,
        "tram": run.options.tram,
        "power": power,
    }


def _plot(
    run: Run[TrainOptions], bands: Array, octaves: Array, speeds: Array, distances: Array, levels: Array, fitted: Array
) -> None:
    from ...reporting.fit_plot import Series, draw_fit  # matplotlib takes a third of a second to import

    series = []
    for colour, k in enumerate(np.unique(np.argsort(speeds)[np.linspace(0, len(speeds) - 1, 5).astype(int)])):
        label = msg("{speed:g} km/h at {distance:g} m", speed=speeds[k], distance=distances[k])
        series += [Series(label, bands, levels[k], f"C{colour}o"), Series("", bands, fitted[k], f"C{colour}-")]
    title = msg("{name}: measured (dots) and fitted (lines)", name=run.options.name)
    draw_fit(run.draft("plot"), title, (msg("Frequency (Hz)"), msg("Level (dB)")), sorted(set(octaves)), series)


def _exposure_per_power(run: Run[TrainOptions], distances: Array, heights: Array) -> pd.DataFrame:
    """By microphone and octave, the exposure level less the power of one bogie that passes at 1 km/h."""
    options = run.options
    rails = shapely.LineString([(X0 - HALF_TRACK, Y0), (X0 + HALF_TRACK, Y0)])
    scene = {
        "tracks": gpd.GeoDataFrame({"track_id": ["t"], "height": options.rail_height}, geometry=[rails], crs=CRS),
        "traffic": pd.DataFrame([{"track_id": "t", "train": "trial", "speed": 1, "day": 12}]),
        "receivers": gpd.GeoDataFrame(
            {"height": heights}, geometry=gpd.points_from_xy(X0 + 0 * distances, Y0 + distances), crs=CRS
        ),
    }
    settings = {name: options.value(name) for name in ("method", "ground_factor", "temperature", "humidity")}
    settings |= {
        "periods": (7, 19, 23),
        "favourable": 0,
        "accuracy": "fine",
        "max_distance": 2 * HALF_TRACK,
        "bands": True,
    }
    # The defaults of this made-up scene are not the user's.
    with log.only(lambda message: has_code(message.text, Code.COMPILING)), tempfile.TemporaryDirectory() as folder:
        bogie = {
            "length": 1,
            "bogies": 1,
            "tram": options.tram,
            "power": {"speed": 1, "values": [TRIAL] * len(OCTAVES)},
        }
        write_entry(Path(folder, "trial.toml"), "vehicles", "trial", bogie)
        files = {"catalogue": Path(folder, "trial.toml"), "output": Path(folder, "levels.csv")}
        hourly = run_job("levels", scene | settings | files, run.callback).table
        hourly = cast(pd.DataFrame, hourly).filter(regex=r"lday_\d")
    return hourly + 10 * np.log10(3600) - TRIAL
