"""A job's outputs: each is checked before the work, drafted beside its place, and put there with all the others."""

import os
import sqlite3
import time
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ...core.destination import Destination
from ...core.errors import InputError, RailNoiseError, listing
from ...core.messages import msg
from ...core.partial import OLD, partial_folder, remove_sidecars
from . import geopackage
from .origins import Input, Origin, origins_of

INPUT_JOBS = ("sample", "template", "osm", "gtfs", "route")  # their files, once edited, are the user's work
ISOPHONE_JOBS = {"map", "isophones", "demo"}  # these write the same layers


class BlockedError(InputError):
    """An output cannot be written, because another program or the system does not allow it."""


@dataclass(frozen=True)
class Output:
    """A result that is written to `draft`, and belongs at `path`. Messages call it by its `label`.

    In a GeoPackage it is these `layers`, or with `are_prefixes` all whose names start so, and other layers stay. An
    output without layers is a whole file. It `is_named` if the user chose the layer's name.
    """

    label: str
    path: Path
    draft: Path
    layers: tuple[str, ...] = ()
    are_prefixes: bool = False
    is_named: bool = False

    def claims(self, layer: str) -> bool:
        """Whether a layer of this name belongs to the output."""
        names, own = tuple(map(geopackage.folded, self.layers)), geopackage.folded(layer)
        return own.startswith(names) if self.are_prefixes else own in names

    @property
    def is_written(self) -> bool:
        """Whether the job has written its draft."""
        return self.draft.exists() and (not self.layers or any(map(self.claims, geopackage.layer_makers(self.draft))))

    def place(self) -> Path | str:
        """What opens the result once it is in place: the file, with the layer's name if it is not alone there."""
        if not self.layers or self.are_prefixes:
            return self.path
        is_alone = all(self.claims(name) or name == "layer_styles" for name in geopackage.layer_makers(self.path))
        return self.path if is_alone and not self.is_named else str(Destination(self.path, self.layers[0]))


class Drafts:
    """The outputs of a `job` with these `inputs`. Its drafts last until `cleanup` is closed."""

    def __init__(self, job: str, inputs: Sequence[Input], cleanup: ExitStack) -> None:
        self._job = job
        self._inputs = inputs
        self._cleanup = cleanup
        self._folders: dict[Path, Path] = {}
        self._by_draft: dict[Path, list[Output]] = {}

    def draft_of(self, label: str, path: Path) -> Path:
        """Where to draft a file. It replaces nothing until it is added."""
        path = path.resolve()  # a link stays a link
        if path.parent not in self._folders:
            try:
                self._folders[path.parent] = self._cleanup.enter_context(partial_folder(path.parent))
            except OSError as error:
                raise BlockedError(
                    msg(
                        "{label}: cannot write in {parent}: {strerror}. Choose another folder.",
                        label=label,
                        parent=path.parent,
                        strerror=error.strerror,
                    )
                ) from error
        return self._folders[path.parent] / path.name

    def add(self, label: str, to: Destination, layers: Sequence[str] = (), are_prefixes: bool = False) -> Output:
        """Take an output on, or refuse it with the cause. `layers` are its names in a GeoPackage."""
        layers = tuple(layers) if to.path.suffix.lower() == geopackage.SUFFIX else ()
        output = Output(label, to.path, self.draft_of(label, to.path), layers, are_prefixes, to.layer is not None)
        for other in self._by_draft.get(output.draft, []):
            if not (layers and other.layers) or any(map(other.claims, layers)) or any(map(output.claims, other.layers)):
                raise InputError(
                    msg(
                        "{label}: '{to}' is also given as {label_2}, which it would replace. Name another file, "
                        "or another layer.",
                        label=label,
                        to=to,
                        label_2=other.label,
                    )
                )
        self._spare_inputs(output)
        _check(output)
        _spare_other_results(output, self._job)
        self._by_draft.setdefault(output.draft, []).append(output)
        return output

    @cached_property
    def _origins(self) -> list[Origin]:
        return [origin for given in self._inputs for origin in origins_of(given)]

    def _spare_inputs(self, output: Output) -> None:
        for origin in self._origins if output.path.exists() else ():
            if origin.path.samefile(output.path) and _would_change(output, origin):
                raise InputError(
                    msg(
                        "{label}: '{path}' is also given as {flag}, which it would replace. Name another file, or "
                        "another layer.",
                        label=output.label,
                        path=output.path,
                        flag=origin.flag,
                    )
                )
        for given in self._inputs if output.path.suffix.lower() in (".tif", ".tiff") else ():
            if Path(given.source).expanduser().resolve() in output.path.resolve().parents:  # it would count as a tile
                raise InputError(
                    msg(
                        "{label}: '{path}' lies in the folder that is also given as {flag}. Choose another folder.",
                        label=output.label,
                        path=output.path,
                        flag=given.flag,
                    )
                )

    def commit(self) -> None:
        """Put all that was written in place. If any of it cannot be, the old files stay and the new get other names."""
        files = [outputs for draft, outputs in self._by_draft.items() if draft.exists()]
        for outputs in files:
            with outputs[0].draft.open("r+b") as file:
                os.fsync(file.fileno())
        try:
            replaced = _put_in_place(files)
        except (OSError, sqlite3.Error, InputError) as error:
            rescued = listing(_rescue(outputs[0]) for outputs in files)
            cause = msg("{error}. Is it open in a program, or is the disk full?", error=error)
            raise RailNoiseError(
                msg(
                    "No output was replaced: {value} The new results are in {rescued}.",
                    value=error if isinstance(error, InputError) else cause,
                    rescued=rescued,
                )
            ) from error
        for path in replaced:
            remove_sidecars(path)


def _would_change(output: Output, origin: Origin) -> bool:
    """Whether an output changes what is read from its file. A file that is read without a name must stay as it is."""
    if not output.layers:
        return True
    if origin.layers is None:
        return not output.is_named or bool(_layers_in_the_way(output))
    return any(map(output.claims, origin.layers))


def _holds_layers(output: Output) -> bool:
    return bool(output.layers) and output.path.is_file() and output.path.stat().st_size > 0


def _layers_in_the_way(output: Output) -> dict[str, str | None]:
    """The layers that an output would replace, each with the job that wrote it."""
    try:
        makers = geopackage.layer_makers(output.path) if _holds_layers(output) else {}
    except sqlite3.Error as error:
        raise _unopened(output, error) from error
    return {name: job for name, job in makers.items() if output.claims(name)}


def _outdated_layers(output: Output) -> list[str]:
    """The earlier results that an output replaces. If a layer of the user's is in the way, the output is refused."""
    makers = _layers_in_the_way(output)
    for name, job in makers.items():
        if job is None or job in INPUT_JOBS:
            raise InputError(
                msg(
                    "{label}: {path} has a layer '{name}' that is not a result of RailNoise, or one that you have "
                    "copied or given other fields, and it is kept. Name another layer, as in "
                    "'{path}|layername=NAME', or another file.",
                    label=output.label,
                    path=output.path,
                    name=name,
                )
            )
    return list(makers)


def _spare_other_results(output: Output, job: str) -> None:
    """Refuse to replace what another job has written, unless the user names that layer, or the file has no other."""
    makers = _layers_in_the_way(output)
    for name, maker in makers.items():
        is_named = output.is_named and geopackage.folded(name) == geopackage.folded(output.layers[0])
        if is_named or maker == job or {maker, job} <= ISOPHONE_JOBS:
            continue
        if output.is_named or set(geopackage.layer_makers(output.path)) - set(makers):
            raise InputError(
                msg(
                    "{label}: the layer '{name}' in {path} is a result of the job '{maker}', and it is kept. Name "
                    "another layer, as in '{path}|layername=NAME', or another file.",
                    label=output.label,
                    name=name,
                    path=output.path,
                    maker=maker,
                )
            )


def _unopened(output: Output, error: sqlite3.Error) -> BlockedError:
    return BlockedError(
        msg(
            "{label}: {path} cannot be changed as a GeoPackage ({error}). If another program is writing to it, "
            "let that finish. Otherwise name another file.",
            label=output.label,
            path=output.path,
            error=error,
        )
    )


def _check(output: Output) -> None:
    """Refuse an output that cannot be written, or that would replace a layer of the user's."""
    path = output.path
    if not path.exists():
        return
    if path.is_dir() or not os.access(path, os.W_OK) or not path.stat().st_mode & 0o222:
        raise BlockedError(
            msg(
                "{label}: {path} is read-only, or is a folder. Allow writing, or name another file.",
                label=output.label,
                path=path,
            )
        )
    _outdated_layers(output)
    if _holds_layers(output):
        try:
            geopackage.try_writing(path)
        except sqlite3.Error as error:
            raise _unopened(output, error) from error
    elif _is_open(path):
        raise BlockedError(
            msg(
                "{label}: {path} is open in a program. Close it there (in QGIS, remove its layer), or name "
                "another file.",
                label=output.label,
                path=path,
            )
        )


def _is_open(path: Path) -> bool:
    """Whether a program has a file open so that it cannot be replaced, or not without harm."""
    try:
        path.replace(path)  # changes nothing, but Windows refuses it for a file that is open
    except OSError:
        return True
    return path.with_name(f"{path.name}-wal").exists()


def _put_in_place(files: Sequence[Sequence[Output]]) -> list[Path]:
    """Update the GeoPackages that must stay, and replace the other files, which are returned. Either all or none."""
    updates: list[geopackage.Update] = []
    swaps: list[Output] = []
    for outputs in files:
        first = outputs[0]
        outdated = [name for output in outputs if output.is_written for name in _outdated_layers(output)]
        if _holds_layers(first) and (_is_open(first.path) or set(geopackage.layer_makers(first.path)) - set(outdated)):
            updates.append(geopackage.Update(first.path, first.draft, outdated))
        else:
            swaps.append(first)
    with ExitStack() as undo:
        with geopackage.updating(updates):
            for output in swaps:
                _swap(output.draft, output.path.resolve(), undo)
        undo.pop_all()
    return [output.path for output in swaps]


def _swap(draft: Path, path: Path, undo: ExitStack) -> None:
    if path.exists():
        old = draft.parent / OLD / path.name
        old.parent.mkdir(exist_ok=True)
        path.replace(old)
        undo.callback(old.replace, path)
    draft.replace(path)
    undo.callback(path.replace, draft)


def _rescue(output: Output) -> Path:
    """Give a draft a name beside its place."""
    path = output.path.resolve()
    while path.exists() or path == output.path.resolve():
        path = path.with_stem(f"{path.stem}-{time.strftime('%Y%m%d-%H%M%S')}")
    return output.draft.replace(path)
