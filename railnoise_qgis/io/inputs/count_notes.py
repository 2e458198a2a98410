"""What the titles, notes and remarks of a table of traffic say that its counts are."""

import re

import numpy as np

from ...acoustics.indicators import PERIODS
from ...arrays import Array
from ...core.errors import InputError, listing
from ...core.feedback import log
from ...core.messages import msg
from ..formats import quantities, rates, totals
from ..formats.cells import as_text, words
from ..formats.table import Table

_REMARKS = re.compile(r"remar[kq]\w*|notes?|comment\w*|observations?|\w+merk(?:ung|ing)\w*|hinweise?|kommentar|info")


def notes_of(table: Table) -> tuple[str, ...]:
    """The titles and notes, wherever they stand."""
    return (*table.stated.notes, *table.stated.sections)


def unclear(notes: list[str]) -> InputError:
    """The error for notes that disagree, or hold for only some rows."""
    return InputError(
        msg(
            "traffic: it is not clear which rows count trains per what, since the table says {notes}. Give each "
            "row its unit in a field 'per'.",
            notes=listing(f"'{note[:80]}'" for note in dict.fromkeys(notes)),
        )
    )


def remarked_rates(table: Table) -> Array:
    """The span that each row's remark gives to its counts, or ''. 'Hourly' and '2 per hour' tell of a service."""
    found = np.full(len(table), "", object)
    for name in table.spare_names:
        if _REMARKS.fullmatch(words(name)):
            texts = [as_text(cell) for cell in table.frame[name]]
            said = {
                text: rates.rates_in_note(text)[0]
                for text in set(texts)
                if re.search(r"\b(?:per|par|pro|je|tph)\b", words(text)) and not re.search(r"\d", text)
            }
            own = np.array([min(said[text]) if len(said.get(text, ())) == 1 else "" for text in texts], object)
            found = np.where(found == "", own, found)
    if set(found) - {"", rates.PERIOD} and not all(found):
        log.warning(
            msg(
                "traffic: a remark names the unit of the counts in {features}, and holds for no other row. Give each "
                "row its unit in a field 'per'.",
                features=table.describe(found != ""),
            )
        )
    return found


def trains_per_count(table: Table) -> float:
    """How many trains a count of 1 is: more where a title speaks of pairs or of thousands."""
    pairs, thousands = (list(filter(says, notes_of(table))) for says in (totals.counts_pairs, totals.counts_thousands))
    if split := [note for note in pairs + thousands if quantities.is_for_some_rows(table, note, *PERIODS)]:
        raise InputError(
            msg(
                "traffic: the table says '{note:.80}', which may hold for only some rows. Give numbers of single "
                "trains, and delete that note.",
                note=split[0],
            )
        )
    if thousands:
        log.info(msg("traffic: the table says '{note:.80}'.", note=thousands[0]))
    if pairs:
        log.warning(
            msg(
                "traffic: the table says '{note:.80}', so each count is two trains on its track. If each direction "
                "has its own rows, delete that note.",
                note=pairs[0],
            )
        )
    return (2 if pairs else 1) * (1000 if thousands else 1)


def summed_days(table: Table, per: str | None, longest: float) -> float:
    """The days that a title says the trains are summed over, or 1. The option `per` wins over it.

    A title that may also head the trains of one day counts only up to the `longest` span that the numbers bear out.
    """
    found = {note: total for note in notes_of(table) if (total := totals.total_in(note))}
    if not found:
        return 1
    note, total = max(found.items(), key=lambda own: (own[1].is_sure, -own[1].days))
    if (per == rates.YEAR and total.days == totals.DAYS) or (per and not total.is_sure):
        return 1
    if per or not (total.is_sure or total.days <= longest):
        message = msg(
            "traffic: the table says '{note:.80}', but its trains are not read as the sum of {days:.0f} days.",
            note=note,
            days=total.days,
        )
        remedy = msg(" Check which is right (--traffic-per).") if per else msg(" Say 'total' or 'per day' there.")
        log.warning(message + remedy)
        return 1
    rivals = [text for text, own in found.items() if own.is_sure == total.is_sure and own.days != total.days]
    if rivals or quantities.is_for_some_rows(table, note, *PERIODS):
        raise unclear([note, *rivals])
    tell_sum(note, total.days, total.is_sure or longest == np.inf)
    return total.days


def tell_sum(note: str, days: float, is_sure: bool) -> None:
    """Log that the trains are those of some days, with a warning unless that is sure."""
    message = msg(
        "traffic: the trains are read as the sum of {days:.0f} days, since the table says '{note:.80}'.",
        days=days,
        note=note,
    )
    if is_sure:
        log.info(message)
    else:
        log.warning(message + msg(" Say 'total' or 'per day' there."))
