"""The job `correction`: corrections of the tracks' rolling noise, fitted to levels that were measured at points."""

import geopandas as gpd
import numpy as np
import pandas as pd

from ...acoustics.spectra import OCTAVES, to_decibels
from ...arrays import Array
from ...core.errors import InputError, listing
from ...core.feedback import log
from ...core.messages import msg
from ...engine.receivers import INDOORS
from ...fitting.corrections import BOUND, Fit, fit_corrections
from ...io.formats.table import Table
from ...io.inputs.measured_levels import read_measured
from ...io.inputs.scene import Inputs
from ...io.inputs.track_corrections import BAND_FIELDS, read_corrections
from ...io.inputs.track_tables import whole_tracks
from ...io.inputs.tracks import read_spacings
from ...run import Result, Run
from ...workflow.engines import model_of
from ...workflow.inputs import open_inputs
from ...workflow.point_tiles import energies_at
from ...workflow.receivers import place_receivers
from ...workflow.rolling_shares import MeasuredLevels
from ..options import CorrectionOptions

FORMAT = 1
LARGE = 6.0  # dB; a greater correction more likely comes from a fault in the input than from the track
LOOSE = 3.0  # a correction is too loosely fixed if its interval reaches so many times as far as that of one point


def run(run: Run[CorrectionOptions]) -> Result:
    """Write the corrections, and the residuals if they are asked for."""
    with open_inputs(run) as inputs:
        if not inputs.has("tracks"):
            raise InputError(msg("There are no tracks to correct. Give them (--tracks)."))
        points, xyz, covered = place_receivers(run, inputs)
        track_ids = whole_tracks(inputs.features("tracks").table)
        measured = read_measured(points, inputs.mapping, inputs.catalogue, track_ids)
        _refuse_centre_lines(inputs, points, measured)
        points.refuse(~covered, None, msg("lies off the DEM. Move it, or delete it."))
        model = model_of(run, inputs)
        indoors = energies_at(model, xyz)[1] == INDOORS
        points.refuse(indoors, None, msg("lies inside a building or on its wall. Move it, or delete it."))

        levels = MeasuredLevels(model, xyz, measured)
        near = levels.near_tracks()
        rolling, rest = levels.split(near)
        before = rest + rolling.sum(axis=1)
        points.refuse(
            np.isin(np.arange(len(points)), measured["point"][before <= 0]),
            None,
            msg("has a measured level where no sound is computed. Check its place, and the traffic of that period."),
        )
        places = _places(xyz, measured)
        fit = fit_corrections(measured["measured"].to_numpy(), rolling, rest, places, run.options.uncertainty)
        if not fit.groups:
            raise InputError(
                msg(
                    "receivers: rolling noise is too small a part of the computed levels to be fitted. Measure nearer "
                    "to the track, and away from steel bridges, standing trains and other sources."
                )
            )
        table = _fitted(fit, near, (rolling / before[:, None]).max(axis=0))
        after = levels.total(dict(zip(table["track_id"], table["fitted"], strict=True)))
        given = inputs.track_tables.corrections
        with log.muted():
            table = _with_given(table, {} if given is None else read_corrections(given, track_ids))

    residuals = _residuals(points, measured, before, after)
    _note_fit(fit, near, track_ids)
    outcomes = _note_residuals(points, measured, residuals, places, fit, run.options.uncertainty)
    run.write_table("output", table)
    if run.options.residuals:
        run.write_table("residuals", residuals)
    return Result(outcomes, table)


def _refuse_centre_lines(inputs: Inputs, points: Table, measured: pd.DataFrame) -> None:
    tracks = inputs.features("tracks").table
    several = set(np.array(whole_tracks(tracks), object)[read_spacings(tracks)[0] > 1])
    rows = [own.point for own in measured.itertuples() if own.passby and own.passby.track_id in several]
    points.refuse(
        np.isin(np.arange(len(points)), rows),
        None,
        msg("has an 'lae' from a line that stands for several tracks. Draw the train's own track, with its own id."),
    )


def _places(xyz: Array, measured: pd.DataFrame) -> Array:
    """Number the levels alike that have one error in common: those at one point, and of pass-bys from one track."""
    keys = [(*xyz[own.point].round(1), own.passby.track_id if own.passby else "") for own in measured.itertuples()]
    return pd.factorize(pd.Series(keys))[0]


def _fitted(fit: Fit, track_ids: list[str], shares: Array) -> pd.DataFrame:
    """A row for each fitted track. `shares` has the most that each one's rolling noise is of any level."""
    rows = [
        (track_ids[k], correction, uncertainty, shares[k], ", ".join(track_ids[n] for n in group if n != k))
        for group, correction, uncertainty in zip(fit.groups, fit.corrections, fit.uncertainties, strict=True)
        for k in group
    ]
    return pd.DataFrame(rows, columns=["track_id", "fitted", "uncertainty", "share", "fitted_with"]).round(2)


def _with_given(fitted: pd.DataFrame, given: dict[str, Array]) -> pd.DataFrame:
    """The table of corrections, which has those that were `given` added in, and so takes their place."""
    table = fitted.set_index("track_id").reindex(pd.Index(sorted({*fitted["track_id"], *given}), name="track_id"))
    bands = np.array([given.get(track_id, np.zeros(len(OCTAVES))) for track_id in table.index])
    bands = (bands + table[["fitted"]].fillna(0).to_numpy()).round(2)
    is_even = np.ptp(bands, axis=1) == 0
    table.insert(0, "correction", np.where(is_even, bands[:, 0], np.nan))
    if not is_even.all():
        table[BAND_FIELDS] = np.where(is_even[:, None], np.nan, bands)
    return table.assign(format=FORMAT).reset_index()


def _residuals(points: Table, measured: pd.DataFrame, before: Array, after: Array) -> gpd.GeoDataFrame:
    rows = measured["point"].to_numpy()
    table = pd.DataFrame(
        {
            "receiver": np.array(points.labels("name"), object)[rows],
            "indicator": measured["indicator"],
            "measured": measured["measured"],
            "before": to_decibels(before),
            "after": to_decibels(after),
            "residual": measured["measured"] - to_decibels(after),
        }
    )
    return gpd.GeoDataFrame(table.round(2), geometry=points.frame.geometry.to_numpy()[rows], crs=points.frame.crs)


def _note_fit(fit: Fit, near: list[str], track_ids: list[str]) -> None:
    """Give each correction, with whatever makes it doubtful."""
    for group, correction, uncertainty in zip(fit.groups, fit.corrections, fit.uncertainties, strict=True):
        names = listing([near[k] for k in group], 12)
        log.info(
            msg(
                "Rolling noise of {names}: {correction:+.1f} dB, within {uncertainty:.1f} dB at 95 %.",
                names=names,
                correction=correction,
                uncertainty=uncertainty,
            )
        )
        if len(group) > 1:
            log.warning(
                msg(
                    "The measurements cannot tell the tracks {names} apart, so these get one correction together. To "
                    "part them, measure pass-bys on each, or at points that hear mainly one.",
                    names=names,
                )
            )
        if abs(correction) > BOUND - 0.1 or uncertainty > 2 * LOOSE * fit.scatter:
            log.warning(
                msg(
                    "The measurements do not fix the correction of {names}, so do not use it. Check the measured "
                    "levels, the traffic and the other sources.",
                    names=names,
                )
            )
        elif abs(correction) > LARGE:
            log.warning(
                msg(
                    "The correction of {names} is over {large:g} dB. Check the trains, their brakes and speeds, and "
                    "that the measured levels hold no other noise.",
                    names=names,
                    large=LARGE,
                )
            )
    if others := sorted(set(track_ids) - {near[k] for group in fit.groups for k in group}):
        log.info(
            msg("These tracks are heard too little to be fitted, and stay as they are: {names}.", names=listing(others))
        )


def _note_residuals(
    points: Table, measured: pd.DataFrame, residuals: pd.DataFrame, places: Array, fit: Fit, uncertainty: float
) -> dict[str, float]:
    """Give the misfit [dB rms] without and with the corrections, in which each place weighs alike."""
    weights = 1 / np.bincount(places)[places]
    before, after = (
        float(np.sqrt(np.average((residuals["measured"] - residuals[name]) ** 2, weights=weights)))
        for name in ("before", "after")
    )
    log.info(
        msg("Measured less computed: {before:.1f} dB rms before, and {after:.1f} after.", before=before, after=after)
    )
    if places.max() + 1 <= len(fit.groups):
        log.warning(
            msg(
                "There are no more measuring points than corrections, so a small residual proves nothing. Any error "
                "of the propagation or the traffic is now in the correction."
            )
        )
    if len(far := measured["point"][residuals["residual"].abs() > 2 * uncertainty]):
        log.warning(
            msg(
                "receivers: even with the corrections, over {decibels:g} dB remain at {features}. Check the level, the "
                "height and the obstacles there.",
                decibels=2 * uncertainty,
                features=points.describe(np.isin(np.arange(len(points)), far)),
            )
        )
    return {"residual_before": round(before, 2), "residual": round(after, 2)}
