"""Numbers as people write them: 1,5 and 1.5, 4'380 and 4.380,0, with a unit or the mark of a footnote."""

import itertools
import re
import unicodedata
from typing import NamedTuple

LONGEST = 60  # letters of a number with its unit

_FOOTNOTE = re.compile(r"(?<=\d)\s*(?:[¹²³⁴-⁹]⁾?|⁽[¹²³⁴-⁹]⁾)$|\s*[*†‡]+\)?$")
_ABOUT = re.compile(r"^(?:'|~|≈|ca\.?|approx\.?|env\.?)\s*")
_VULGAR = re.compile(r"([0-9]*)\s*([¼-¾⅐-⅞])")
_REST = r"\s*(?P<unit>(?![\d.,'\s]).*)"
_GROUPED = re.compile(
    r"(?P<sign>[-+]?)(?P<whole>[1-9]\d{0,2}(?P<group>[ '.,])\d{3}(?:(?P=group)\d{3})*)"
    r"(?:(?!(?P=group))(?P<mark>[.,])(?P<part>\d*))?(?!e[-+]?\d)" + _REST,
    re.ASCII,
)
_PLAIN = re.compile(r"(?P<number>[-+]?(?=[.,]?\d)\d*(?:(?P<mark>[.,])\d*)?(?:e[-+]?\d+)?)" + _REST, re.ASCII)
_DURATION = re.compile(r"(\d{1,4})[:h]([0-5]\d)(?::([0-5]\d))?\s*h?", re.ASCII)
_SIGNS = str.maketrans({"\u2212": "-", "\u2019": "'", "\u2018": "'", "\u02bc": "'", "`": "'", "\xb4": "'"})
OTHER_MARK = {".": ",", ",": "."}


class Numeral(NamedTuple):
    """A number, and the `unit` behind it. `mark` is the decimal mark that its spelling shows, if any.

    One such as 4.380 `is_open`: it is `value` if that is the decimal mark, and else a thousand times as much.
    """

    value: float
    unit: str = ""
    mark: str = ""
    is_open: bool = False


def parse(text: str) -> Numeral | None:
    """The number that a text is, if it is one. A duration such as 1:30 has the unit h."""
    if len(text) > LONGEST:
        return None
    text = _FOOTNOTE.sub("", text.strip())
    if vulgar := _VULGAR.fullmatch(text):
        return Numeral(int(vulgar[1] or 0) + unicodedata.numeric(vulgar[2]))
    if any(before.isdigit() and unicodedata.category(letter) == "No" for before, letter in itertools.pairwise(text)):
        return None  # normalising would make a digit of it
    plain = _ABOUT.sub("", unicodedata.normalize("NFKC", text.translate(_SIGNS)).casefold())
    plain = re.sub(r"^(\d[\d.,' ]*(?<=\d))-$", r"-\1", re.sub(r"(?<=\d)[.,][-\u2013]+$", "", plain))  # 12.- and 1.5-
    if duration := _DURATION.fullmatch(plain):
        return Numeral(int(duration[1]) + int(duration[2]) / 60 + int(duration[3] or 0) / 3600, "h")
    if match := _GROUPED.fullmatch(plain):
        group, digits = match["group"], match["whole"].split(match["group"])
        if group in OTHER_MARK and len(digits) == 2 and not match["mark"]:
            return Numeral(float(match["sign"] + ".".join(digits)), match["unit"], group, True)
        value = float(f"{match['sign']}{''.join(digits)}.{match['part'] or 0}")
        return Numeral(value, match["unit"], match["mark"] or OTHER_MARK.get(group, ""))
    if match := _PLAIN.fullmatch(plain):
        return Numeral(float(match["number"].replace(",", ".")), match["unit"], match["mark"] or "")
    return None


def has_footnote(text: str) -> bool:
    """Whether a cell ends with the mark of a footnote."""
    return bool(_FOOTNOTE.search(text[-LONGEST:]))


def band_in(text: str) -> tuple[str, float] | None:
    """What stands before the frequency that ends a heading, and that frequency [Hz]: 'Leq 1 kHz' is leq and 1000."""
    plain = re.sub(r"[(\[]\s*db[^\]]*[)\]]$", "", text.casefold().strip()).strip(" )]")
    match = re.fullmatch(r"([^\d]*?)[\s_(\[]*(\d[\d.,' ]*?)[\s_(\[]*(k(\d*))?\s*(?:hz)?", plain[:LONGEST])
    if not match or not (number := parse(match[2] + (f".{match[4]}" if match[4] else ""))):
        return None
    return match[1].strip(" _,"), round(number.value * (1000 if match[3] or number.is_open else 1), 6)


def wavelength_in(heading: str) -> tuple[float, str] | None:
    """The wavelength that heads a column, as in '31.5 mm' or 'L_0,8', and its unit or ''."""
    found = re.fullmatch(r"(?:[^\W\d]+[ _=]*)?(\d+(?:[.,]\d+)?)[ _]*[(\[]?(mm|cm|m)?[)\]]?", heading.strip().lower())
    length = float(found[1].replace(",", ".")) if found else 0.0
    return (length, found[2] or "") if found and length else None
