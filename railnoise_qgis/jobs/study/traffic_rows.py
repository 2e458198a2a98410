"""A variant's traffic as the panel's grid shows it, whatever the layout and the units of its tables."""

import math
from contextlib import suppress
from typing import Any

from ...acoustics.indicators import PERIODS
from ...core.errors import InputError
from ...core.messages import msg
from ...declarations.study import KEYS
from ...io.formats.layers import open_table, parse_mapping
from ...io.inputs.additions import mapping_for
from ...io.inputs.catalogue import read_catalogue
from ...io.inputs.counts import read_counts
from ...study.file import Study, Variant
from ..parsing import convert

_COUNTS = (*PERIODS, *(f"idling_{period}" for period in PERIODS))


def rows_of(study: Study, variant: Variant) -> list[dict[str, Any]]:
    """For each track, train and speed: the trains and the idling hours in each period of an average day."""
    study.check_files(variant, ["traffic", "catalogue"])
    options = variant.options

    def option(name: str) -> Any:
        value = options.get(name, KEYS[name].default_for(options.get("method")))
        return None if value is None else convert(KEYS[name], value)

    picked = {KEYS[name].maps.partition(".")[2]: own for name, own in options.items() if "traffic." in KEYS[name].maps}
    mapping = {"traffic": {**parse_mapping(option("fields") or "").get("traffic", {}), **picked}}
    tables = [open_table("traffic", options["traffic"], mapping)] if "traffic" in options else []
    for source in variant.added.get("traffic", ()):
        names = open_table("traffic", source, {}, with_fields=False).field_names
        tables.append(open_table("traffic", source, mapping_for("traffic", mapping, names)))
    rows: dict[tuple[str, str, float | None], dict[str, Any]] = {}
    for table in filter(len, tables):
        counts, idling = read_counts(table, option("periods"), option("traffic_per"))
        trains = table.texts("train", gaps=True)
        with suppress(InputError):  # a name that the catalogue lacks is shown as it is, to be mended in the grid
            if "train_types" not in options:
                trains = table.names("train", read_catalogue(option("catalogue")).runnable(), msg("train or vehicle"))
        for k, (track, train, speed) in enumerate(
            zip(table.texts("track_id", gaps=True), trains, table.numbers("speed"), strict=True)
        ):
            if train or counts[k].any():
                key = track, train, None if math.isnan(speed) else float(speed)
                empty = dict(zip(("track_id", "train", "speed"), key, strict=True)) | dict.fromkeys(_COUNTS, 0.0)
                row = rows.setdefault(key, empty)
                for name, number in zip(_COUNTS, (*counts[k], *idling[k]), strict=True):
                    row[name] += float(number)
    return list(rows.values())
