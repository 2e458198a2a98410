"""The span that trains are counted in, as English, French, German, Dutch and Italian tables name it."""

import re

from .cells import words

PERIOD, HOUR, WEEK, MONTH, YEAR = "period", "hour", "week", "month", "year"

_NOUNS = {
    HOUR: r"h|hr|hour|heure|std|stunde|u|uur|ora|hora|timme|godzine",
    WEEK: r"wk|week|semaine|woche|settimana",
    MONTH: r"month|mois|monat|maand|mese",
    YEAR: r"a|y|yr|year|annum|an|annee|jahr|jaar|anno|ano|ar|rok",
    PERIOD: r"period|periode|zeitraum|periodo|d|day|evening|night|j|jour|nuit|tag|nacht|dag|etmaal|giorno",
}
_ADJECTIVES = {
    HOUR: r"hourly|tph|ph|stu?e?ndlich\w*|horaires?|uurgemiddeld\w*|uurintensiteit\w*|stundenmittel\w*|stundenwerte?",
    WEEK: r"weekly|tpw|hebdomadaires?|woe?chentlich\w*|wekelijks\w*",
    MONTH: r"monthly|mensuel\w*|monatlich\w*|maandelijks\w*",
    YEAR: r"yearly|annual|annually|p ?a|annuel\w*|jae?hrlich\w*|jaarlijks\w*"
    r"|jahres(?:summe|zugzahl|wert)\w*|jaartota\w+",
    PERIOD: r"daily|tpd|journali\w+|quotidien\w*|tae?glich\w*|dagelijks\w*",
}
_PER = r"(?:per|par|pro|por|na|je|each|every)"
_MEAN = r"average|avg|mean|typical|moyen\w*|mittel|mittlere\w*|durchschnitt\w*|gemiddeld\w*"
_TRAINS = (
    r"trains?|n|no|nb|nr|numbers?|counts?|totals?|movements?|passages?|pass ?bys?|services?|traffic|flows?"
    r"|figures|values"
    r"|nombres?|circulations?|trafic|valeurs|zue?ge|zue?gen|zugzahl\w*|zugfahrten|fahrten|anzahl|anz|angaben|werte|zahlen"
    r"|treinen|aantal\w*|intensiteit\w*|treni|numero|trenes"
)
_FILLERS = rf"{_TRAINS}|{_MEAN}|{_PER}|of|de|der|des|du|di|in|en|im|the|by|at|am|st|stk|stuck|x|z|tr"
_NO_TRAINS = r"\b(?:axles|achsen|essieux|assen|tonnes|tonnen|pairs|zugpaare|allers retours)\b"
_LINKS = r"are|is|all|as|given|shown|counted|expressed|sont|exprime\w*|sind|zijn"
SOME = r"(?<!\d )(?<!one )(?<!two )(?<!three )(?<!four )(?<!un )(?<!deux )(?<!ein )(?<!zwei )(?<!twee )(?<!more )"
_CLOCK_HOURS = re.compile(
    r"(?<!\d)(\d\d?)(?:\s?[:h.]\s?(\d\d)?|(\d\d))?\s*(?:[-_\u2013\u2014]|to|à|bis|tot)\s*"
    r"(\d\d?)(?:\s?[:h.]\s?(\d\d)?|(\d\d))?(?!\d)\s*(?:(?:h|hrs|uhr|uur|u)\b)?",
    re.IGNORECASE,
)
_YEARS = re.compile(r"(?<!\d)(?:19[5-9]|20[1-9])\d(?!\d)")
_NO_RATE = re.compile(
    rf"\b(?:km|kilomet\w+|miles?|mi|m) {_PER} \w+|(?<!per )(?<!pro )\b(?:year|annee|jahr|jaar) (?:19|20)\d\d\b"
    rf"|\b(?:{_ADJECTIVES[YEAR]}|{_ADJECTIVES[WEEK]}) (?:{_MEAN})\b|\b(?:{_MEAN}) (?:{_ADJECTIVES[YEAR]})$"
    r"|(?<!per )(?<!pro )(?<!par )\b(?:week|semaine|woche|month) \d\d?\b|\b(?:base|reference|timetable|forecast) year\b"
)


def _of_24(text: str) -> str:
    return re.sub(
        r"\b(\d\d?)([:.]\d\d)? ?([ap])m\b",
        lambda own: f"{int(own[1]) % 12 + 12 * (own[3] in 'pP')}{own[2] or ''}",
        text,
        flags=re.IGNORECASE,
    )


def clock_hours(text: str) -> tuple[float, float] | None:
    """The hours of the clock from which and to which a heading says that its period runs."""
    if (
        not (match := _CLOCK_HOURS.search(_of_24(text)))
        or max(int(match[1]), int(match[4])) > 24
        or _YEARS.search(match[0])
    ):
        return None
    start, end = (int(match[k]) + int(match[k + 1] or match[k + 2] or 0) / 60 for k in (1, 4))
    return start % 24, end % 24


def without_clock_hours(text: str) -> str:
    """A heading without its `clock_hours`."""
    return _CLOCK_HOURS.sub(" ", _of_24(text)) if clock_hours(text) else text


def _plain(text: str) -> str:
    plain = words(without_clock_hours(text).replace(" - ", " the "))
    plain = re.sub(r"(per|pro|par)(hour|year|heure|stunde|jahr|uur|jaar)\b", r" \1 \2", plain)  # names without gaps
    plain = re.sub(r"\b(dag|avond|nacht)uur\b", r"\1 per uur", plain)
    plain = re.sub(r"\bper (?:hou?|(yea?))$", lambda cut: "per year" if cut[1] else "per hour", plain)  # cut by DBF
    plain = _NO_RATE.sub(" ", " ".join(plain.split()))
    plain = re.sub(r"^1 (?=per )", "", re.sub(r"\bh 1$", "per h", plain))
    plain = re.sub(r"\b1 ?(?=h\b|hour\b)", "", _YEARS.sub(" ", plain))
    plain = re.sub(r"\b365 (?:d|days|jours|tage|dagen)\b", "year", plain)
    return " ".join(re.sub(r"\b\d\d? ?(?:h|hrs?|hours?|heures|std|stunden|uur)\b", PERIOD, plain).split())


def _named(plain: str, before: str = "", after: str = "") -> set[str]:
    """The spans that follow a 'per'; or else those of adjectives."""
    nouns = {r for r, own in _NOUNS.items() if re.search(rf"{before}\b{_PER} (?:(?:{_MEAN}) )?(?:{own})\b", plain)}
    return nouns or {rate for rate, own in _ADJECTIVES.items() if re.search(rf"\b(?:{own})\b{after}", plain)}


def _one(rates: set[str]) -> str | None:
    longer = rates - {PERIOD}
    return None if len(longer) > 1 else next(iter(longer or rates), "")


def rate_of(text: str) -> str | None:
    """The span of a text that is a unit and no more. It is '' if it names none, and None if it is not understood."""
    plain = _plain(text)
    known = "|".join((_FILLERS, *_NOUNS.values(), *_ADJECTIVES.values()))
    if re.sub(rf"\b(?:{known})\b", "", plain).strip():
        return None
    return _one(_named(plain) or {rate for rate, own in _NOUNS.items() if re.search(rf"\b(?:{own})\b", plain)})


def rate_among(text: str) -> str | None:
    """The span in a name or a heading that has other words too: '' for none, and None for one that is not clear."""
    plain = _plain(text)
    if re.search(r"\b(?:thousands?|x? ?1 ?000|tsd|tausend|milliers|duizend\w*)\b", plain) or re.search(
        _NO_TRAINS, plain
    ):
        return None
    found = _named(plain)
    if not found and re.search(rf"\b{_PER} (?:\d|quarter|trimestre|quartal|kwartaal|peak|minute)", plain):
        return None
    ends = (rf"(?:^| )(?:{own})$|\b(?=\w{{4}})(?:{own})\b" for own in _NOUNS.values())
    bare = {rate for rate, own in zip(_NOUNS, ends, strict=True) if re.search(own, re.sub(r"(?:^| )[auy]$", "", plain))}
    return None if plain.endswith(" per") else _one(found or bare - {PERIOD})


def is_daily(text: str) -> bool:
    """Whether a heading says in so many words that it counts per day or per period."""
    return _named(_plain(text)) == {PERIOD}


def is_mean_or_rate(text: str) -> bool:
    """Whether a title speaks of a mean, or of so many in each hour, day or other span."""
    return bool(_named(_plain(text)) or re.search(rf"\b(?:{_MEAN}|{_PER} \w+ (?:day|jour|tag))\b", words(text)))


def rates_in_note(text: str) -> tuple[set[str], set[str]]:
    """The spans that a title or a note gives to the counts, and those that it merely mentions."""
    plain = _plain(text)
    subject = rf"(?:^|{SOME}\b(?:{_TRAINS}|units?|unite|einheit|eenheid) (?:(?:{_FILLERS}|{_LINKS}) ){{0,4}})"
    counted = rf" (?:train )?(?!traffic|trafic|service)(?:{_TRAINS})\b"
    stated = _named(plain, subject, counted)
    mentioned = _named(plain, after=rf" (?:train )?(?!service)(?:{_TRAINS})\b") | {
        rate for rate, own in _ADJECTIVES.items() if re.search(rf"\b(?:{_TRAINS}) (?:\w+ )?(?:{own})$", plain)
    }
    if not stated and re.search(r"\bhourly (?:\w+ )?traffic|\b(?:trafics?|debits?) (?:moyen )?horaire", plain):
        stated = {HOUR}
    bare = re.sub(r"^(?:units?|unites?|einheit(?:en)?|eenheid) ", "", plain)
    if not stated and (rate := rate_of(bare)) and _named(plain) and not re.search("traff?ic|horaire|service", plain):
        stated = {rate}
    return stated, mentioned - stated
