"""Screening by an edge after Maekawa, which all methods with obstacles share."""

from ..jit.bands import Bands, maximum
from ..jit.compiler import inline


@inline
def several_edges(wavelength: Bands, span: float) -> Bands:
    """C'' of Annex II (2.5.23), which is C3 in ISO 9613-2, for `span` metres between the first and the last edge."""
    ratio = wavelength * (5.0 / span)
    return (1.0 + ratio * ratio) / (1 / 3 + ratio * ratio)


@inline
def screening(factor: Bands, delta: float) -> Bands:
    """10^(Ddif / 10) for the path difference `delta` and the `factor` 40 C'' / lambda (Annex II, 2.5.21)."""
    return maximum(3.0 + factor * delta, 1.0)
