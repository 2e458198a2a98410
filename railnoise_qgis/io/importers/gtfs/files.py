"""The files of a feed, in a ZIP or a folder, and at any depth in it."""

import csv
import io
import warnings
import zipfile
import zlib
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO

import pandas as pd

from ....arrays import Array
from ....core.errors import InputError, listing
from ....core.messages import msg
from ...formats.text import SEPARATORS, field_key

CHUNK = 500_000  # rows that are read at a time
_KEY = "stop_times.txt"


class FeedFiles:
    """Reads a feed's tables as text, with the number of each row's line as the index."""

    def __init__(self, path: Path) -> None:
        if not path.exists():
            raise InputError(msg("input: the file {input} does not exist. Check the path.", input=path))
        self._path = path.parent if path.suffix.lower() == ".txt" else path
        if self._path.is_dir():
            names = [own.name for own in self._path.iterdir()]
            if _KEY not in map(str.lower, names):
                names = [own.relative_to(self._path).as_posix() for own in self._path.rglob("*")]
        elif zipfile.is_zipfile(path):
            with self._reading(path.name), zipfile.ZipFile(path) as archive:
                names = archive.namelist()
        else:
            raise InputError(msg("input: {name} is no ZIP file. Give a GTFS feed, or its folder.", name=path.name))
        paths = {name: PurePosixPath(name.replace("\\", "/")) for name in names}
        folders = sorted({own.parent for own in paths.values() if own.name.lower() == _KEY})
        if len(folders) > 1:
            raise InputError(msg("input: it holds several feeds: {names}. Give one of them.", names=listing(folders)))
        self._names = {own.name.lower(): name for name, own in paths.items() if own.parent in folders}
        self._require(_KEY)

    def has(self, name: str) -> bool:
        """Whether the feed has a file."""
        return name in self._names

    def _require(self, name: str) -> None:
        if not self.has(name):
            raise InputError(msg("input: the feed has no {name}. Give a whole GTFS feed.", name=name))

    @contextmanager
    def _reading(self, name: str) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore", category=pd.errors.ParserWarning):
                yield
        except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error, csv.Error, ValueError) as error:
            raise InputError(
                msg("input: {name} cannot be read: {error}. Fetch the feed again.", name=name, error=str(error).strip())
            ) from error

    @contextmanager
    def _open(self, name: str) -> Iterator[IO[bytes]]:
        if self._path.is_dir():
            with (self._path / self._names[name]).open("rb") as file:
                yield file
        else:
            with zipfile.ZipFile(self._path) as archive, archive.open(self._names[name]) as member:
                yield member

    def read(
        self,
        name: str,
        needed: Sequence[str],
        optional: Sequence[str] = (),
        only: Collection[str] | None = None,
        may_lack: bool = False,
    ) -> pd.DataFrame:
        """Some fields of a file. With `only`, the rows whose first needed field has one of those values."""
        fields, parts = [*needed, *optional], []
        if not may_lack:
            self._require(name)
        if self.has(name):
            wanted = None if only is None else pd.Index(list(only), dtype=object).unique()
            with self._reading(name), self._open(name) as file:
                for chunk in _chunks(file, name, needed, fields):
                    if wanted is not None:
                        chunk = chunk[wanted.get_indexer(_stripped(chunk[needed[0]])) >= 0]
                    parts.append(pd.DataFrame({own: _stripped(chunk[own]) for own in chunk}, chunk.index, dtype=object))
        frame = pd.concat(parts) if parts else pd.DataFrame()
        frame = frame.reindex(columns=fields, fill_value="").astype(object)
        frame = frame[(frame != "").any(axis=1)]
        frame.attrs["file"] = name
        return frame


def _stripped(values: pd.Series) -> Array:
    codes, texts = pd.factorize(values)
    return pd.Index([text.strip() for text in texts], dtype=object).to_numpy()[codes]


def _chunks(file: IO[bytes], name: str, needed: Sequence[str], fields: Sequence[str]) -> Iterator[pd.DataFrame]:
    start = file.read(2)
    file.seek(0)
    text = io.TextIOWrapper(file, "utf-16" if start in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace")
    line, header = next(((k, own) for k, own in enumerate(iter(text.readline, ""), 1) if own.strip()), (0, ""))
    if not header:
        return
    separator = max(SEPARATORS, key=header.count)
    names = [field_key(own) for own in next(csv.reader([header], delimiter=separator, skipinitialspace=True))]
    if missing := [own for own in needed if own not in names]:
        raise InputError(msg("input: {name} lacks the field '{field}'. Mend the feed.", name=name, field=missing[0]))
    columns = {names.index(own): own for own in fields if own in names}
    # pandas reads the header too, so that a first row with too few or too many cells shifts nothing.
    text.seek(0)
    with pd.read_csv(
        text,
        sep=separator,
        skiprows=line - 1,
        usecols=list(columns),
        index_col=False,
        dtype=object,
        na_filter=False,
        skipinitialspace=True,
        skip_blank_lines=False,
        chunksize=CHUNK,
    ) as reader:
        for chunk in reader:
            yield chunk.set_axis([columns[k] for k in sorted(columns)], axis=1).set_axis(chunk.index + line + 1)


def refuse(frame: pd.DataFrame, wrong: Array, field: str, problem: str) -> None:
    """Refuse the first of the marked rows of a feed's file, if any. `problem` ends with the remedy."""
    if wrong.any():
        row = int(wrong.argmax())
        raise InputError(
            msg(
                "input, line {line} of {name}, field '{field}': '{value:.80}' {problem}",
                line=int(frame.index[row]),
                name=frame.attrs["file"],
                field=field,
                value=frame[field].iloc[row],
                problem=problem,
            )
        )
