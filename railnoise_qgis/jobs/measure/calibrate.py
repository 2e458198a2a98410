"""The job `calibrate`: the turbulence method's parameters from pass-bys at several distances."""

import json
from typing import Any

import numpy as np

from ...arrays import Array
from ...core.feedback import log
from ...core.messages import msg
from ...io.formats.layers import open_table
from ...io.formats.table import Table
from ...io.inputs.catalogue import SPEED_LAW
from ...io.inputs.measurements import number_events, per_event
from ...methods.turbulence.calibration import FORMAT
from ...methods.turbulence.fitting import BOUNDS, FEWEST_RESAMPLED, NOISE, Readings, SiteFit, fit_site
from ...methods.turbulence.run import alpha_of
from ...methods.turbulence.terms import GRASS, Site
from ...run import Result, Run, describe_settings
from ...workflow.fields import field_mapping
from ..options import CalibrateOptions

MAX_READINGS = 4000
DISTINCT = 1.2  # distances within this ratio count as one
LOOSE = 30.0  # a parameter whose interval spans this ratio is not fixed


def run(run: Run[CalibrateOptions]) -> Result:
    """Write the calibration, and the plot if it is asked for."""
    options, table = run.options, open_table("measurements", run.options.measurements, field_mapping(run))
    events, firsts = number_events(table, "event")
    if len(table) > MAX_READINGS:
        table.fail(
            MAX_READINGS,
            None,
            msg("the limit is {max_readings:,} rows. Calibrate a part at a time.", max_readings=MAX_READINGS),
        )
    readings = Readings(events, *(table.numbers(name) for name in ("distance", "height", "lae")))
    lengths, speeds = (per_event(table, name, events, firsts) for name in ("length", "speed"))
    hold_beta = _distances(table, readings) < 3
    log.info(describe_settings(run.job, options))
    alpha = alpha_of(options.alpha, options.spectrum, options.temperature, options.humidity)
    fit = fit_site(readings, GRASS._replace(alpha=alpha, k=options.k), options.dipole_share, hold_beta)

    document: dict[str, Any] = {
        "format": FORMAT,
        "method": "after Golebiewski",
        **fit.site._asdict(),
        "dipole_share": fit.dipole_share,
    }
    document |= {f"{name}_interval": _interval(getattr(fit.sites, name)) for name in BOUNDS}
    document |= {
        "residual": round(float(np.sqrt(np.mean(fit.residuals**2))), 3),
        "warnings": _doubts(fit, readings, hold_beta),
    }
    height = options.predict_height or float(np.median(readings.height))
    if options.predict:
        mean, means = fit.predict(options.predict, height)
        document |= {
            "predicted_at": [options.predict, height],
            "predicted_lae": round(mean, 2),
            "predicted_lae_interval": _interval(means),
        }
    names = [train or event for train, event in zip(table.texts("train"), table.texts("event"), strict=True)]
    document["trains"] = _trains(fit, np.array(names)[firsts], lengths, speeds)
    run.draft("output").write_text(json.dumps(document, indent=2, ensure_ascii=False) + "\n", "utf-8")

    for doubt in document["warnings"]:
        log.warning(msg("measurements: {doubt}", doubt=doubt))
    for name in [*BOUNDS, *["predicted_lae"] * bool(options.predict)]:
        log.info(
            msg(
                "{name} {document:.4g}; 95 % interval {replace}.",
                name=name,
                document=document[name],
                replace=msg(" to ").join(map(str, document[f"{name}_interval"])),
            )
        )
    if options.plot:
        _plot(run, fit, readings, height)
    return Result({name: document.get(name) for name in (*Site._fields, "predicted_lae")})


def _interval(values: Array) -> list[float]:
    return [float(f"{limit:.4g}") for limit in np.quantile(values, [0.025, 0.975])]


def _distances(table: Table, readings: Readings) -> int:
    """How many distinct distances there are in the events that have several. Under two are refused."""

    def distinct(distances: Array) -> int:
        kept = [0.0]
        for distance in np.sort(distances):
            kept += [distance] * bool(distance > DISTINCT * kept[-1])
        return len(kept) - 1

    several = [event for event in np.unique(readings.event) if distinct(readings.distance[readings.event == event]) > 1]
    if not several:
        table.fail(
            0,
            "distance",
            msg(
                "is the only distance of its event, and no event has two. Measure each pass-by at several at "
                "once, such as 25, 75, 150 and 300 m."
            ),
        )
    return distinct(readings.distance[np.isin(readings.event, several)])


def _doubts(fit: SiteFit, readings: Readings, hold_beta: bool) -> list[str]:
    doubts: list[str] = []
    if hold_beta:
        doubts.append(
            msg(
                "two distances cannot fix beta, which is held at {beta:g}. Add a third and a fourth.",
                beta=fit.site.beta,
            )
        )
    for name, limits in list(BOUNDS.items())[: 1 if hold_beta else 2]:
        low, high = _interval(getattr(fit.sites, name))
        if np.abs(np.log10(getattr(fit.site, name)) - np.array(limits)).min() < 0.05 or high > LOOSE * low:
            doubts.append(
                msg(
                    "the distances, up to {max:g} m, cannot fix {name}: it may lie from {low:.2g} to {high:.2g}. "
                    "Add a microphone farther out, or more pass-bys.",
                    max=readings.distance.max(),
                    name=name,
                    low=low,
                    high=high,
                )
            )
    if len(fit.offsets) < FEWEST_RESAMPLED:
        doubts.append(
            msg(
                "under {fewest_resampled} pass-bys cannot be resampled, so the intervals assume a noise of at "
                "least {noise:g} dB.",
                fewest_resampled=FEWEST_RESAMPLED,
                noise=NOISE,
            )
        )
    if np.abs(fit.residuals).max() > 4:
        worst = np.abs(fit.residuals).argmax()
        doubts.append(
            msg(
                "the LAE of {lae:g} dB at {distance:g} m is {residuals:.1f} dB off the fit. Check it.",
                lae=readings.lae[worst],
                distance=readings.distance[worst],
                residuals=abs(fit.residuals[worst]),
            )
        )
    return doubts


def _trains(fit: SiteFit, names: Array, lengths: Array, speeds: Array) -> dict[str, Any]:
    """Each train's power per metre of its length [dB(A)], as the energy mean of its events at their mean speed."""
    trains = {}
    for name in dict.fromkeys(names.tolist()):
        own, speed = names == name, float(speeds[names == name].mean())
        to_power = -10 * np.log10(3.6 * lengths[own] / speeds[own]) - SPEED_LAW * np.log10(speeds[own] / speed)
        weights = fit.weights[:, own] + 1e-9
        resampled = np.average(10 ** ((fit.resampled_offsets[:, own] + to_power) / 10), axis=1, weights=weights)
        power = round(float(10 * np.log10(np.mean(10 ** ((fit.offsets[own] + to_power) / 10)))), 2)
        trains[name] = {"power": power, "power_interval": _interval(10 * np.log10(resampled)), "speed": round(speed, 2)}
        trains[name] |= {"length": round(float(lengths[own].mean()), 1), "events": int(own.sum())}
    return trains


def _plot(run: Run[CalibrateOptions], fit: SiteFit, readings: Readings, height: float) -> None:
    from ...reporting.fit_plot import Series, draw_fit  # matplotlib takes a third of a second to import

    ticks = np.unique(np.r_[readings.distance, run.options.predict or readings.distance[0]])
    distances = np.geomspace(0.8 * ticks[0], 1.2 * ticks[-1], 40)
    curve = [fit.predict(distance, height) for distance in distances]
    at_places = [fit.predict(distance, height)[0] for distance in readings.distance]
    series = [
        Series(
            msg("Measured, as for the mean pass-by at that height"),
            readings.distance,
            np.array(at_places) + fit.residuals,
            "o",
        ),
        Series(
            msg("Fitted, with its 95 % interval"),
            distances,
            np.array([mean for mean, _ in curve]),
            "-",
            np.array([_interval(means) for _, means in curve]).T,
        ),
    ]
    title = msg(
        "After Golebiewski, {height:g} m high: gamma {gamma:.2g}, beta {beta:.2g}",
        height=height,
        gamma=fit.site.gamma,
        beta=fit.site.beta,
    )
    draw_fit(
        run.draft("plot"),
        title,
        (msg("Distance from the track (m)"), "LAE (dB)"),
        ticks[:: len(ticks) // 10 + 1].tolist(),
        series,
    )
