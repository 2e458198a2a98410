"""What the command and the plugin's protocol share: the process's set-up, its log, and how a job ends."""

import atexit
import gc
import logging
import os
import traceback
from collections.abc import Callable

from .core.errors import InputError, RailNoiseError
from .core.feedback import LOGGER
from .core.messages import Message, Severity, msg
from .core.summary import Summary
from .version import __version__

SUCCESS, FAILURE, BAD_INPUT = 0, 1, 2


class Summing(logging.Handler):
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


def guarded(action: Callable[[], None], handler: logging.Handler, complain: Callable[[str], None]) -> int:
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


def end_quickly() -> None:
    """In a process that is the engine's own, spare the interpreter its search of all objects for garbage as it ends."""
    atexit.register(gc.freeze)
