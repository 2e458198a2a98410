"""The tables that go with the EU's contours and exposure: the method, the units, the code lists and the defaults."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from .eu_tables import Delivery, times

_EIONET = "http://dd.eionet.europa.eu/vocabulary/noise/"
_INSPIRE = "http://inspire.ec.europa.eu/codelist/"
_LEVEL_LISTS = ("NoiseIndicatorRangeValue", "NoiseIndicatorValue")


class Description(NamedTuple):
    """The `method`, how the `receivers` stand, a `link` to the report, and the list that the units' codes are from."""

    method: str | None
    receivers: str | None
    link: str | None
    unit_kind: str  # LAU or NUTS
    unit_title: str | None
    unit_link: str | None


def validity(year: int) -> tuple[str, str]:
    """From when to when a map of a year's traffic holds: five years from the end of the next, as in the template."""
    return f"{year + 1}-12-31T01:00:00Z", f"{year + 6}-12-30T23:00:00Z"


def write_supporting(delivery: Delivery, units: list[str], about: Description, indicators: Sequence[str]) -> None:
    """Add the tables, for these `units` and the `indicators` that have contours."""
    layers = [delivery.source.contour_layer(indicator) for indicator in indicators]
    columns = ["computationAndMeasurementMethod", "receiverPointsInDwelling", "referenceLink"]
    methods = _texts([(about.method, about.receivers, about.link)] * len(units), columns)
    name = "ExposureAgglomeration" if delivery.source.in_agglomeration else "ExposureMajorRailway"
    delivery.write(name, delivery.keys(units).join(methods))
    delivery.write("ESTATUnitReference", _unit_reference(about))
    delivery.write("DatasetDefaultProperties", _defaults(delivery, layers))
    delivery.write("CodelistProperties", _code_lists(delivery, layers))
    voidables = {name: times([]) for name in ("beginLifespanVersion", "validFrom", "validTo")}
    voidables |= {"PrimaryTable_id": pd.Series(dtype="int64"), "tableName": pd.Series(dtype="string")}
    delivery.write("Voidables", pd.DataFrame(voidables))


def _texts(rows: Sequence[Sequence[Any]], columns: Sequence[str]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=columns, dtype="string")


def _unit_reference(about: Description) -> pd.DataFrame:
    columns = {
        f"ESTAT{kind}Reference{part}": value if kind == about.unit_kind else None
        for kind in ("NUTS", "LAU")
        for part, value in (("Title", about.unit_title), ("Link", about.unit_link))
    }
    return _texts([list(columns.values())], list(columns))


def _defaults(delivery: Delivery, layers: Sequence[str]) -> pd.DataFrame:
    start, end = validity(delivery.year) if delivery.year else (None, None)
    properties = [
        ("type", "href", f"{_INSPIRE}EnvHealthDeterminantTypeValue/noise"),
        *((name, None, time) for name, time in (delivery.period | {"validFrom": start, "validTo": end}).items()),
        ("beginLifespanVersion", "nilReason", f"{_INSPIRE}VoidReasonValue/Unpopulated"),
    ]
    rows = [(layer, *own) for layer in layers for own in properties]
    return _texts(rows, ["tableName", "propertyName", "attribute", "defaultValue"])


def _code_lists(delivery: Delivery, layers: Sequence[str]) -> pd.DataFrame:
    of_contours = [("source", "NoiseSourceTypeValue"), *(("category", name) for name in _LEVEL_LISTS)]
    of_values = [("exposureType", "ExposureTypeValue"), *(("noiseLevel", name) for name in _LEVEL_LISTS)]
    if delivery.source.in_agglomeration:
        of_values.append(("noiseSource", "NoiseSourceValue"))
    tables = dict.fromkeys(layers, of_contours) | {delivery.source.values_table: of_values}
    rows = [(table, field, _EIONET + name) for table, lists in tables.items() for field, name in lists]
    return _texts(rows, ["tableName", "propertyName", "codelist"])
