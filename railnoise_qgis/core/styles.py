"""How results look in QGIS, as QML. The engine stores it with the files, and the plugin applies the same.

Colours are opaque and nothing is blended, so that a colour on screen is the legend's.
"""

from __future__ import annotations

import math
import uuid
from collections.abc import Callable, Iterator, Sequence
from html import escape
from typing import NamedTuple

from . import legend
from .language import translate
from .legend import Palette
from .messages import msg

MARK = "<!-- Written by RailNoise, which replaces it with the result. Remove this line to keep your changes. -->"
SHORT = 1e-6  # dB; QGIS includes a class's upper limit, so each ends just short of it, within one float32 step
BARRIER = "#00a0a8"
_SYMBOLS = {"point": ("marker", "SimpleMarker"), "line": ("line", "SimpleLine"), "polygon": ("fill", "SimpleFill")}


class Look(NamedTuple):
    """What a style depends on: the layer's `geometry`, the `indicator` to show among those it has, and its `band`."""

    geometry: str = ""
    indicator: str = "lden"
    indicators: Sequence[str] = ()
    palette: Palette = Palette()
    language: str | None = None
    band: int = 1
    lowers: Sequence[float] = ()  # the limits of isophones, if they are not the palette's


class _Rule(NamedTuple):
    which: str
    label: str
    symbol: dict[str, str] | None = None
    children: Sequence[_Rule] = ()
    is_ticked: bool = True


def _attribute(text: str, look: Look) -> str:
    return escape(translate(text, look.language))


def _classes(look: Look, classes: Sequence[tuple[float, str, str]]) -> str:
    """A raster in classes, each with its upper limit, its colour or none, and its label."""
    items = "".join(
        f'<item value="{upper!r}" color="{colour or "#000000"}" alpha="{255 * bool(colour)}" '
        f'label="{_attribute(label, look)}"/>'
        for upper, colour, label in classes
    )
    limits = f'classificationMin="{classes[0][0]}" classificationMax="{classes[-2][0]}"'
    return (
        f'<pipe><rasterrenderer type="singlebandpseudocolor" band="{look.band}" opacity="1" {limits}><rastershader>'
        f'<colorrampshader colorRampType="DISCRETE" clip="0">{items}<rampLegendSettings useContinuousLegend="0"/>'
        "</colorrampshader></rastershader></rasterrenderer></pipe>"
    )


def _named(look: Look, label: str) -> str:
    return msg("{indicator} {label}", indicator=legend.title(look.indicator), label=label)


def _under(look: Look) -> str:
    return _named(look, msg("under {level:g} dB", level=look.palette.levels[0]))


def _raster(look: Look) -> str:
    classes = [
        (
            math.inf if upper is None else upper - SHORT,
            look.palette.colour(lower),
            _named(look, legend.label(lower, upper)),
        )
        for lower, upper in legend.bands(look.palette.levels)
    ]
    return _classes(look, [(look.palette.levels[0] - SHORT, "", _under(look)), *classes])


def _difference(look: Look) -> str:
    classes = legend.change_classes()
    return _classes(
        look,
        [
            (math.inf if to is None else to - SHORT * (to > 0), own, _named(look, label))
            for _, to, label, own in classes
        ],
    )


def _rules(look: Look, rules: Sequence[_Rule]) -> str:
    symbols: list[str] = []

    def written(own: Sequence[_Rule]) -> Iterator[str]:
        for rule in own:
            key = uuid.uuid5(uuid.NAMESPACE_OID, f"{len(symbols)} {rule.which}")
            yield f'<rule key="{{{key}}}" filter="{escape(rule.which)}" label="{_attribute(rule.label, look)}"'
            if rule.symbol is not None:
                yield f' symbol="{len(symbols)}"'
                symbols.append(_symbol(len(symbols), look.geometry, rule.symbol))
            yield f' checkstate="{int(rule.is_ticked)}">{"".join(written(rule.children))}</rule>'

    tree = "".join(written(rules))
    return (
        f'<renderer-v2 type="RuleRenderer"><rules key="{{{uuid.UUID(int=0)}}}">{tree}</rules>'
        f"<symbols>{''.join(symbols)}</symbols></renderer-v2>"
    )


def _symbol(number: int, geometry: str, properties: dict[str, str]) -> str:
    """A property whose name starts with '=' is an expression."""

    def option(name: str, value: str, kind: str = "QString") -> str:
        return f'<Option name="{name}" type="{kind}" value="{escape(value)}"/>'

    fixed = "".join(option(name, value) for name, value in properties.items() if name[0] != "=")
    defined = "".join(
        f'<Option name="{name[1:]}" type="Map">{option("active", "true", "bool")}{option("expression", value)}'
        f"{option('type', '3', 'int')}</Option>"
        for name, value in properties.items()
        if name[0] == "="
    )
    kind, layer = _SYMBOLS[geometry]
    return (
        f'<symbol name="{number}" type="{kind}" alpha="1"><layer class="{layer}" enabled="1">'
        f'<Option type="Map">{fixed}</Option><data_defined_properties><Option type="Map">'
        f'<Option name="properties" type="Map">{defined}</Option>{option("type", "collection")}'
        "</Option></data_defined_properties></layer></symbol>"
    )


def _isophones(look: Look) -> str:
    """A group of bands for each indicator, of which one is ticked."""
    bands = [
        _Rule(
            f'"lower" = {lower!r}',
            legend.label(lower, upper),
            {"color": look.palette.colour(lower), "outline_style": "no"},
        )
        for lower, upper in legend.bands(look.lowers or look.palette.levels)
    ]
    groups = [
        _Rule(
            "\"indicator\" = '{}'".format(name.replace("'", "''")),
            legend.title(name),
            None,
            bands,
            name == look.indicator,
        )
        for name in look.indicators or [look.indicator]
    ]
    return _rules(look, groups)


def _coloured(look: Look, field: str, classes: Sequence[tuple[str, str, str]]) -> str:
    """Points or polygons in classes, each a filter, a colour and a label."""
    every = [*classes, (f'"{field}" IS NULL', "#999999", msg("no level"))]
    outline = {"outline_color": "#333a42", "outline_width": "0.1", "size": "2"}
    return _rules(look, [_Rule(which, label, {"color": colour, **outline}) for which, colour, label in every])


def _points(look: Look) -> str:
    field = f'"{look.indicator}"'
    classes = [(f"{field} < {look.palette.levels[0]}", "#ffffff", _under(look))]
    for lower, upper in legend.bands(look.palette.levels):
        which = f"{field} >= {lower}" + ("" if upper is None else f" AND {field} < {upper}")
        classes.append((which, look.palette.colour(lower), _named(look, legend.label(lower, upper))))
    return _coloured(look, look.indicator, classes)


def _changes(look: Look) -> str:
    field, classes = f"{look.indicator}_change", []
    for lower, upper, label, colour in legend.change_classes():
        limits = [] if lower is None else [f'"{field}" {">=" if lower > 0 else ">"} {lower}']
        limits += [] if upper is None else [f'"{field}" {"<" if upper > 0 else "<="} {upper}']
        classes.append((" AND ".join(limits), colour, _named(look, label)))
    return _coloured(look, field, classes)


def _findings(look: Look) -> str:
    """Errors over warnings, in two shapes."""
    kinds = (("warning", "triangle", "#f8a13c", msg("warning")), ("error", "circle", "#ae2a52", msg("error")))
    rules = [
        _Rule(f"\"severity\" = '{severity}'", label, {"name": shape, "color": colour, "size": "3.5"})
        for severity, shape, colour, label in kinds
    ]
    return _rules(look, rules) + '<previewExpression>"translated"</previewExpression>'


def _barriers(look: Look) -> str:
    """Lines that are the wider the higher they are."""
    symbol = {
        "line_color": BARRIER,
        "capstyle": "flat",
        "line_width": "0.7",
        "=outlineWidth": '0.3 * coalesce("height", 2)',
    }
    return _rules(look, [_Rule("", msg("Barriers"), symbol)])


def _paths(look: Look) -> str:
    """Paths by their kind, the wider and the more opaque the greater their share."""
    strength, rules = 'sqrt("share" / maximum("share"))', []
    for kind, colour, label in (
        ("direct", "#1f66b0", msg("direct")),
        ("reflected", "#d9531e", msg("reflected")),
        ("lateral", "#2c9a4b", msg("lateral")),
    ):
        symbol = {"line_color": colour, "line_width": "0.5", "=outlineWidth": f"0.05 + 0.8 * {strength}"}
        symbol["=outlineColor"] = f"set_color_part('{colour}', 'alpha', 255 * {strength})"
        rules.append(_Rule(f"\"path\" = '{kind}'", label, symbol))
    return _rules(look, rules)


STYLES: dict[str, Callable[[Look], str]] = {
    "raster": _raster,
    "difference": _difference,
    "isophones": _isophones,
    "points": _points,
    "changes": _changes,
    "findings": _findings,
    "barriers": _barriers,
    "paths": _paths,
}


def qml(style: str, look: Look) -> str:
    """One of the STYLES."""
    shape = f"<layerGeometryType>{list(_SYMBOLS).index(look.geometry)}</layerGeometryType>" if look.geometry else ""
    return f'<qgis version="3.22.0">\n{MARK}\n{STYLES[style](look)}<blendMode>0</blendMode>{shape}\n</qgis>\n'
