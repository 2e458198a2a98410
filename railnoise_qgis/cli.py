"""The `railnoise` command, and the protocol in which the QGIS plugin talks to it."""

import argparse
import atexit
import gc
import io
import json
import logging
import os
import re
import signal
import sys
import traceback
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from .core.errors import InputError, RailNoiseError, suggest
from .core.feedback import LOGGER, ProgressCallback, describe_progress
from .core.language import translate
from .core.messages import Message, Severity, msg
from .core.parameters import Job, Kind
from .core.summary import Summary
from .declarations import JOBS
from .version import __version__

SUCCESS, FAILURE, BAD_INPUT = 0, 1, 2


class _Help(argparse.HelpFormatter):
    def add_usage(self, usage: str | None, actions: Any, groups: Any, prefix: str | None = None) -> None:
        super().add_usage(usage, actions, groups, translate(msg("usage: ")) if prefix is None else prefix)


def _help(text: str) -> str:
    """A text in the user's language, as argparse takes it."""
    return translate(text).replace("%", "%%")


class _Parser(argparse.ArgumentParser):
    """It has none of argparse's own English in its help. `general` holds the options that every job has."""

    def __init__(self, **how: Any) -> None:
        super().__init__(**how, add_help=False, allow_abbrev=False, formatter_class=_Help)
        self.general = self.add_argument_group(translate(msg("general options")))
        self.general.add_argument("-h", "--help", action="help", help=_help(msg("show this help and exit")))

    def error(self, message: str) -> NoReturn:
        raise InputError(msg("{message}. See '{prog} --help'.", message=message, prog=self.prog))


def _add_job(commands: Any, job: Job) -> None:
    description = f"{translate(job.summary)} {translate(job.description)}"
    parser = commands.add_parser(job.name, help=_help(job.summary), description=description)
    usual = parser.add_argument_group(translate(msg("usual options")))
    advanced = parser.add_argument_group(translate(msg("advanced options")))
    for parameter in job.parameters:
        notes = [translate(msg("required"))] * parameter.required + [parameter.unit] * bool(parameter.unit)
        notes += [translate(msg("default: {value}", value=parameter.defaults))] * (parameter.default is not None)
        text = f"{translate(parameter.label)}. {translate(parameter.help)}" + (
            f" ({'; '.join(notes)})" if notes else ""
        )
        how: dict[str, Any] = {"metavar": "|".join(parameter.choices) or parameter.kind.name.split("_")[0]}
        if parameter.kind is Kind.FLAG:
            how = {"action": argparse.BooleanOptionalAction}
        elif parameter.several:
            how["action"] = "append"
        (advanced if parameter.advanced else usual).add_argument(parameter.flag, help=text.replace("%", "%%"), **how)
    parser.general.add_argument("--quiet", action="store_true", help=_help(msg("show warnings and errors only")))
    parser.general.add_argument(
        "--verbose", action="store_true", help=_help(msg("show each default as it is taken, with its features"))
    )


def parse_command(words: Sequence[str]) -> dict[str, Any]:
    """The job that a command line names, with its options as text."""
    parser = _Parser(prog="railnoise", description=translate(msg("Railway noise maps by CNOSSOS-EU.")))
    parser.general.add_argument(
        "--version", action="version", version=f"railnoise {__version__}", help=_help(msg("show the version and exit"))
    )
    commands = parser.add_subparsers(title=translate(msg("jobs")), dest="job", required=True, metavar="JOB")
    for job in [JOBS[words[0]]] if words and words[0] in JOBS else JOBS.values():
        _add_job(commands, job)
    if words and not words[0].startswith("-") and words[0] not in JOBS:
        raise InputError(
            msg("There is no job '{words}'. {suggestion}", words=words[0], suggestion=suggest(words[0], JOBS))
        )
    joined: list[str] = []
    for word in words:  # argparse would take a list that starts with a minus sign for an option
        if joined and re.match(r"-[\d.]", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    arguments, unknown = parser.parse_known_args(joined)
    if unknown:
        flags = [parameter.flag for parameter in JOBS[arguments.job].parameters]
        hint = (
            suggest(unknown[0].split("=")[0], flags)
            if unknown[0].startswith("-")
            else msg("Quote a value that has spaces.")
        )
        raise InputError(
            msg("The job '{job}' has no option '{unknown}'. {hint}", job=arguments.job, unknown=unknown[0], hint=hint)
        )
    return vars(arguments)


class _Summing(logging.Handler):
    """Shows what needs attention at once, and the defaults in a `summary` at the end, unless it is None."""

    def __init__(self) -> None:
        super().__init__()
        self.summary: Summary | None = Summary()

    def emit(self, record: logging.LogRecord) -> None:
        message = Message(getattr(record, "severity", Severity.NOTE), record.getMessage())
        if not (self.summary and self.summary.holds_back(message)):
            self.show(message.text, record.levelno >= logging.WARNING)

    def show(self, text: str, is_warning: bool) -> None:
        raise NotImplementedError

    def sum_up(self) -> None:
        if self.summary and (text := self.summary.text()):
            self.show(text, False)


class _Terminal(_Summing):
    """Writes the log to standard error, under a progress bar if that is a terminal."""

    def __init__(self) -> None:
        super().__init__()
        self._bar: Any = None

    def show(self, text: str, is_warning: bool) -> None:
        self.say(text, msg("warning") if is_warning else "")

    def say(self, text: str, kind: str) -> None:
        self.end_bar()
        print(f"{translate(kind)}: " * bool(kind) + translate(text), file=sys.stderr, flush=True)

    def progress(self, stage: str, share: float, seconds_left: float | None) -> None:
        from tqdm import tqdm

        if self._bar is None:
            self._bar = tqdm(total=1.0, desc=stage, leave=False, bar_format="{percentage:3.0f}% |{bar:30}| {desc}")
        self._bar.n = share
        self._bar.set_description_str(translate(describe_progress(stage, seconds_left)))

    def end_bar(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None


def _guarded(action: Callable[[], None], handler: logging.Handler, complain: Callable[[str], None]) -> int:
    """Do something with the log going to `handler`, and turn its end into an exit status."""
    # The engine has its own threads. numpy's would only spin as they start, which costs CPU time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)  # importing makes many objects, and none of them is garbage
    LOGGER.addHandler(handler)
    LOGGER.setLevel(logging.INFO)
    try:
        action()
    except RailNoiseError as error:
        complain(str(error))
        return BAD_INPUT if isinstance(error, InputError) else FAILURE
    except KeyboardInterrupt:
        complain(msg("Cancelled. No output was changed."))
        return FAILURE
    except MemoryError:
        complain(msg("The computer ran out of memory. Use smaller tiles (--tile-size), or a coarser DEM."))
        return FAILURE
    except OSError as error:
        complain(msg("{error}. Check the free disk space and the folder's permissions.", error=error))
        return FAILURE
    except Exception:
        complain(
            msg(
                "{traceback}This is a fault in RailNoise {version}. Please report it with this text.",
                traceback=traceback.format_exc(),
                version=__version__,
            )
        )
        return FAILURE
    finally:
        LOGGER.removeHandler(handler)
    return SUCCESS


def _start_quickly() -> None:
    """Set up a process that is the engine's own, before numpy is imported."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin, and nothing here needs them
    gc.set_threshold(100_000)  # importing makes a million objects, none of them garbage
    atexit.register(gc.freeze)  # or the interpreter would search them all as it ends


def main(words: Sequence[str] | None = None) -> int:
    """Run the command. Returns 0, 2 for bad input, or 1 for any other failure."""
    terminal = _Terminal()

    def action() -> None:
        options = parse_command(sys.argv[1:] if words is None else words)
        quiet = options.pop("quiet")
        terminal.summary = None if options.pop("verbose") else terminal.summary
        terminal.setLevel(logging.WARNING if quiet else logging.INFO)
        progress: ProgressCallback | None = terminal.progress if sys.stderr.isatty() and not quiet else None
        from .jobs.runner import run_job  # after `_start_quickly`, and not for --help

        result = run_job(options.pop("job"), options, progress)
        terminal.end_bar()
        terminal.sum_up()
        if "listing" in result.outputs:
            print(translate(result.outputs["listing"]))
        if result.outputs.get("errors"):
            raise InputError(msg("The input has errors, which are listed above."))

    if words is None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="replace")  # a console's code page may lack a letter of a name
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that unfinished outputs are removed
        _start_quickly()
    return _guarded(action, terminal, lambda message: terminal.say(message, msg("error")))


def _send(**event: Any) -> None:
    print(json.dumps(event, default=str), flush=True)


class _JsonLog(_Summing):
    def show(self, text: str, is_warning: bool) -> None:
        _send(event="warning" if is_warning else "info", message=translate(text))


def serve() -> int:
    """Run the job that standard input gives as JSON, {"job": ..., "options": {...}}, and report in JSON lines.

    Any "origins" and "project" are those of `run_job`. Each line has an `event`: info, warning or error with a
    `message`; progress with `stage`, `share` and `seconds_left`; and result with `outputs`. Texts are in the language
    of the environment. A request {"study": {...}} gets the `asking.answer` as its result.
    """

    handler = _JsonLog()
    _start_quickly()

    def progress(stage: str, share: float, seconds_left: float | None) -> None:
        _send(event="progress", stage=translate(stage), share=share, seconds_left=seconds_left)

    def action() -> None:
        request = json.load(sys.stdin)
        if "study" in request:
            from .jobs.study.asking import answer

            _send(event="result", outputs=answer(request["study"]))
            return
        from .jobs.runner import run_job

        result = run_job(request["job"], request["options"], progress, request.get("origins"), request.get("project"))
        handler.sum_up()
        outputs: dict[str, Any] = {
            name: translate(value) if name == "listing" else value for name, value in result.outputs.items()
        }
        if "report_lines" in outputs:
            outputs["report_lines"] = [(severity, translate(text)) for severity, text in result.outputs["report_lines"]]
        _send(event="result", outputs=outputs)

    return _guarded(action, handler, lambda message: _send(event="error", message=translate(message)))
