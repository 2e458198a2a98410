"""The job `compare`: the difference of two maps or of two layers of facades, and the energy sum of maps."""

from contextlib import ExitStack
from typing import Any

import numpy as np
from rasterio.windows import Window

from ...acoustics.spectra import to_decibels, to_energy
from ...core.errors import InputError, count, listing
from ...core.feedback import log
from ...core.messages import msg
from ...engine.cells import tiles
from ...io.formats.rasters import band_names, on_grid_of, open_raster, read_levels
from ...io.outputs.results import BLOCK, Record, create_raster_like, read_record
from ...io.schema import LEVEL_FIELDS
from ...run import Result, Run, describe_settings
from ..options import CompareOptions
from ..provenance import note_mismatch
from .facade_changes import compare_facades


def run(run: Run[CompareOptions]) -> Result:
    """Write the raster or the facades, or both."""
    options, result = run.options, Result()
    has_maps, has_facades = (
        [options.value(f"{order}{suffix}") is not None for order in ("first", "second")] for suffix in ("", "_facades")
    )
    if len(set(has_maps)) > 1 or len(set(has_facades)) > 1 or not (has_maps[0] or has_facades[0]):
        raise InputError(
            msg("Give two maps (--first, --second), or two layers of facades (--first-facades, --second-facades).")
        )
    if options.operation == "sum" and has_facades[0]:
        raise InputError(msg("Operation (--operation): only maps can be added. Leave the facades out."))
    if options.operation != "sum" and options.third is not None:
        raise InputError(msg("Third map (--third): a difference has two maps. Leave it out, or choose the sum."))
    if has_maps[0] and not options.output:
        raise InputError(msg("The maps need a raster to go to. Name one (--output)."))
    log.info(describe_settings(run.job, options))
    for order, name in (
        (("first", msg("The first case")), ("second", msg("The second case"))) if has_maps[0] and has_facades[0] else ()
    ):
        with open_raster(options.value(order), order) as raster:
            note_mismatch(Record.of(raster.tags()), read_record(options.value(f"{order}_facades"), "facades"), name)
    if has_maps[0]:
        result.outputs |= _combine_maps(run)
    if has_facades[0]:
        result.table, outcomes = compare_facades(run)
        result.outputs |= outcomes
    return result


def _combine_maps(run: Run[CompareOptions]) -> dict[str, Any]:
    options, is_sum = run.options, run.options.operation == "sum"
    with ExitStack() as stack:
        files = {
            n: stack.enter_context(open_raster(options.value(n), n))
            for n in ("first", "second", "third")
            if options.value(n)
        }
        bands, first = {role: _bands(run, role, file) for role, file in files.items()}, files["first"]
        names = [name for name in bands["first"] if all(name in own for own in bands.values())]
        if not names:
            found = "; ".join(f"{role}: {listing(own)}" for role, own in bands.items())
            raise InputError(
                msg("The maps have no band in common ({found}). Give maps of the same indicator.", found=found)
            )
        log.info(msg("The bands in common are {names}.", names=listing(names)))
        aligned = {role: stack.enter_context(on_grid_of(file, first, role)) for role, file in files.items()}
        output = stack.enter_context(create_raster_like(run.draft("output"), first, names, run.tags))
        progress, both, partly = run.stage(msg("Combining the maps"), first.height * first.width), 0, 0
        for tile in tiles((slice(0, first.height), slice(0, first.width)), 4 * BLOCK):
            levels = np.array(
                [
                    [read_levels(aligned[role], bands[role][name], role, tile, files[role]) for name in names]
                    for role in files
                ]
            )
            combined = to_decibels(np.nansum(to_energy(levels), axis=0)) if is_sum else levels[1] - levels[0]
            known = (~np.isnan(levels[:, 0])).sum(axis=0)
            both += int((known == len(files)).sum())
            partly += int(((known > 0) & (known < len(files))).sum())
            if not np.isnan(combined).all():
                output.write(combined.astype(np.float32), window=Window.from_slices(*tile))
            progress.advance(known.size)
    if not both:
        raise InputError(msg("The maps have no cell with a level in common. Check their extents and their CRS."))
    if partly and is_sum:
        log.warning(msg("{cells} lack a level in one map, which counts as silent there.", cells=count(partly, "cell")))
    elif partly:
        log.warning(msg("{cells} have a level in one map only, and so no difference.", cells=count(partly, "cell")))
    return {"cells": both + partly * is_sum}


def _bands(run: Run[CompareOptions], role: str, raster: Any) -> dict[str, int]:
    """The number of each indicator's band."""
    if raster.count == 1 and (raster.descriptions[0] or "").casefold() not in LEVEL_FIELDS:
        log.default(
            msg(
                "{role}: its band does not name its indicator; default: {indicator} (--indicator).",
                role=role,
                indicator=run.options.indicator,
            )
        )
        return {run.options.indicator: 0}
    return {name.casefold(): band for band, name in enumerate(band_names(raster))}
