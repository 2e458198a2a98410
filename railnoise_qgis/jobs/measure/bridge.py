"""The job `bridge`: a catalogue entry from a bridge's measured gain."""

import numpy as np

from ...acoustics.spectra import OCTAVES, THIRDS, to_decibels, to_energy
from ...arrays import Array
from ...core.errors import InputError, count, listing, suggest
from ...core.feedback import log
from ...core.messages import msg
from ...emission.catalogue import Catalogue
from ...fitting.bridge import bridge_transfer, weighted_gain
from ...io.formats.layers import open_table
from ...io.formats.table import EMPTY, NO, name_key
from ...io.inputs.catalogue import read_catalogue, write_entry
from ...io.inputs.measurements import number_events, read_spectra
from ...io.inputs.track_structures import QUIET_DECKS
from ...run import Result, Run
from ...workflow.fields import field_mapping
from ..options import BridgeOptions

FEWEST_PASSBYS = 5


def run(run: Run[BridgeOptions]) -> Result:
    """Write the catalogue, and the plot if it is asked for."""
    options, catalogue = run.options, read_catalogue(run.options.catalogue)
    if name_key(options.name) in QUIET_DECKS | NO | EMPTY:
        raise InputError(
            msg(
                "Name (--name): '{name}' has a meaning of its own in the field 'bridge'. Choose another.",
                name=options.name,
            )
        )
    bands, measured = _measured_gain(run)
    gain = measured[np.abs(np.log(np.array(THIRDS)[:, None] / bands)).argmin(axis=1)]
    wheel = _transfer(run, catalogue, "vehicle_transfer", "vehicle_transfer")
    plain, rolling = (
        wheel + _transfer(run, catalogue, "track_transfer", name) for name in ("plain_track", "bridge_track")
    )
    transfer, unsolved = bridge_transfer(gain, plain, rolling)
    wanted, reached = (
        weighted_gain(catalogue, total, plain) for total in (plain * to_energy(gain), rolling + transfer)
    )

    note = msg(
        "Gain over {plain_track} with {vehicle_transfer}; to carry {bridge_track}",
        plain_track=options.plain_track,
        vehicle_transfer=options.vehicle_transfer,
        bridge_track=options.bridge_track,
    )
    log.info(
        msg(
            "{note}. For a freight train at 100 km/h, {wanted:.1f} dB(A) were measured, and the entry gives "
            "{reached:.1f}.",
            note=note,
            wanted=wanted,
            reached=reached,
        )
    )
    if unsolved.any():
        thirds = listing(np.array(THIRDS)[unsolved], len(THIRDS))
        note += msg(". RailNoise's own roll-off, not equation 4, at {thirds} Hz", thirds=thirds)
        log.warning(
            msg(
                "Equation 4 has no solution at {thirds} Hz, where the bridge's track alone is as loud as the "
                "measurement. A roll-off of our own is used there.",
                thirds=thirds,
            )
        )
    if abs(reached - wanted) > 1:
        log.warning(
            msg(
                "The track {bridge_track} alone exceeds the measured gain, so the entry is {reached:.1f} dB(A) "
                "too loud. Name the track that the bridge really carries (--bridge-track).",
                bridge_track=options.bridge_track,
                reached=reached - wanted,
            )
        )
    log.info(
        msg("For the rule of 2015 instead, give the plain track a 'bridge_constant' of {wanted:.1f} dB.", wanted=wanted)
    )
    entry = {"description": note, "values": to_decibels(transfer).round(1).tolist()}
    write_entry(run.draft("output"), "bridge_transfer", options.name, entry)
    if options.plot:
        _plot(run, bands, measured, to_decibels((rolling + transfer) / plain), to_decibels(rolling / plain), unsolved)
    return Result({"measured_gain": round(wanted, 2), "fitted_gain": round(reached, 2)})


def _plot(
    run: Run[BridgeOptions], bands: Array, measured: Array, fitted: Array, track_alone: Array, unsolved: Array
) -> None:
    from ...reporting.fit_plot import Series, draw_fit  # matplotlib takes a third of a second to import

    centres = np.array(THIRDS)
    series = [
        Series(msg("Measured"), bands, measured, "o"),
        Series(msg("Bridge and its track"), centres, fitted, "-"),
        Series(msg("Its track alone"), centres, track_alone, "--"),
        Series(msg("No solution: our roll-off"), centres[unsolved], fitted[unsolved], "kx"),
    ]
    axes = msg("Frequency (Hz)"), msg("Gain over plain track (dB)")
    draw_fit(run.draft("plot"), msg("Bridge {name}", name=run.options.name), axes, OCTAVES, series)


def _transfer(run: Run[BridgeOptions], catalogue: Catalogue, kind: str, option: str) -> Array:
    name, known = run.options.value(option), catalogue.spectra[kind]
    if name not in known:
        raise InputError(
            msg(
                "--{replace}: '{name}' is no {replace_2} in the catalogue. {suggestion}",
                replace=option.replace("_", "-"),
                name=name,
                replace_2=kind.replace("_", " "),
                suggestion=suggest(name, known),
            )
        )
    return to_energy(known[name].levels)


def _measured_gain(run: Run[BridgeOptions]) -> tuple[Array, Array]:
    """The bands and the gain [dB], which for pass-bys is the mean of their differences, as in the paper."""
    given = [role for role in ("gain", "passbys") if run.options.value(role) is not None]
    if len(given) != 1:
        raise InputError(msg("Give either a gain spectrum (--gain) or paired pass-by spectra (--passbys)."))
    table = open_table(given[0], run.options.value(given[0]), field_mapping(run))
    if given == ["gain"]:
        bands, ((gain,),) = read_spectra(table, number_events(table)[0], "gain")
    else:
        bands, (bridge, plain) = read_spectra(table, number_events(table, "event")[0], "bridge", "plain")
        gain = (bridge - plain).mean(axis=0)
        if len(bridge) < FEWEST_PASSBYS:
            log.warning(
                msg(
                    "passbys: the gain rests on {pass_bys}; the paper asks for at least {fewest_passbys}.",
                    pass_bys=count(len(bridge), "pass-by"),
                    fewest_passbys=FEWEST_PASSBYS,
                )
            )
    if bands[0] > OCTAVES[0] or bands[-1] < OCTAVES[-1] or len(bands) not in (len(OCTAVES), len(THIRDS)):
        log.default(
            msg(
                "{given}: no bands beyond {bands} and {bands_2} Hz; default: the gain of the nearest.",
                given=given[0],
                bands=bands[0],
                bands_2=bands[-1],
            )
        )
    return bands, gain
