"""The command line: finds the command's module, and turns whatever it raises into a line and an exit status."""

from __future__ import annotations

import _signal  # type: ignore[import-not-found]  # `signal` would import `enum`, which slows the start.
import gc
import os
import sys
import warnings
from collections.abc import Callable

from rlzarc._native.kernels import keep_freed_memory
from rlzarc.errors import RlzarcError, RlzarcWarning
from rlzarc.hints import NoReturn
from rlzarc.io.outputs import flush_all
from rlzarc.io.sources import without_secrets

COMMANDS = {
    "pack": "pack files into a new archive",
    "unpack": "restore an archive's files",
    "cat": "write an archive's text to stdout",
    "faidx": "fetch regions, as samtools faidx does",
    "fqidx": "fetch reads, as samtools fqidx does",
    "dict": "write a sequence dictionary, as samtools dict does",
    "mount": "show the files in a folder, for any program to read",
    "serve": "serve the files over HTTP, and the sequences by refget",
    "list": "list the samples or the records",
    "info": "show what the bytes are spent on",
    "verify": "check every byte",
    "append": "add files to an archive in place",
    "merge": "join archives without recoding them",
    "repack": "pack again, without some samples or at another level",
    "rebase": "move to another external reference",
    "count": "count the occurrences of patterns",
    "locate": "list the occurrences of patterns, as BED",
    "diff": "align one sample to another, as PAF",
    "plot": "draw a dot plot of two samples, or what each sample costs",
    "build-ref": "build a reference from a collection",
}
_INTERRUPTED, _BROKEN_PIPE = 130, 141
# What terminals, init systems, SLURM, SGE, LSF, PBS and HTCondor send before they kill.
_STOP_SIGNALS = "SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGUSR1", "SIGUSR2", "SIGXCPU", "SIGALRM", "SIGVTALRM"
_SECONDS_TO_CLEAN_UP = 2


def say(message: object) -> None:
    """One line on stderr, whatever a file or a record was called."""
    line = without_secrets(str(message)).replace("\n", "\\n").replace("\r", "\\r").replace("\x1b", "\\x1b")
    print(f"rlzarc: {line}", file=sys.stderr)


def describe(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "out of memory; pack takes a cap with --memory"
    if isinstance(error, OSError) and error.strerror:
        return f"{os.fsdecode(error.filename)}: {error.strerror}" if error.filename else error.strerror
    return str(error)


def _import_command(name: str) -> Callable[[list[str]], int | None]:
    was_collecting = gc.isenabled()
    gc.disable()  # Importing leaves no garbage, and the searches for it would take an eighth of the time.
    try:
        command: Callable[[list[str]], int | None] = __import__(f"rlzarc.cli.{name}", fromlist=["main"]).main
        return command
    finally:
        if was_collecting:
            gc.enable()


def main(arguments: list[str]) -> int:
    is_command = bool(arguments) and arguments[0] in COMMANDS
    name = arguments[0].replace("-", "_") if is_command else "gzip_mode"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", RlzarcWarning)
            warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
            command = _import_command(name)
            try:
                return int(command(arguments[is_command:]) or 0)
            finally:
                if not isinstance(sys.exception(), KeyboardInterrupt):
                    _flush_stdout()
    except BrokenPipeError:
        return _BROKEN_PIPE
    except KeyboardInterrupt:
        say("interrupted")
        return _INTERRUPTED
    except (RlzarcError, OSError, MemoryError) as error:
        say(describe(error))
        return 1


def _flush_stdout() -> None:
    try:
        if sys.stdout:
            flush_all(sys.stdout)
    except OSError as error:
        # What could not be written would be tried again at exit, with a traceback.
        _drop_stdout()
        raise type(error)(error.errno, error.strerror, "stdout") from None


def _drop_stdout() -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


def _clean_up_on_signals() -> None:
    """Each then acts as Ctrl-C does, unless it is ignored, as under nohup."""
    undisturbed_until = 0.0

    def interrupt(*_: object) -> None:
        nonlocal undisturbed_until
        if os.times().elapsed >= undisturbed_until:  # Signals come in bursts, and a second would stop the cleaning.
            undisturbed_until = os.times().elapsed + _SECONDS_TO_CLEAN_UP
            raise KeyboardInterrupt

    for number in (getattr(_signal, name) for name in _STOP_SIGNALS):
        if _signal.getsignal(number) != _signal.SIG_IGN:
            _signal.signal(number, interrupt)


def run(*first: str) -> NoReturn:
    keep_freed_memory()
    _clean_up_on_signals()
    if sys.stderr is None:  # It is closed, and `print` would put messages among the data on stdout.
        sys.stderr = open(os.devnull, "w")  # noqa: SIM115 (open until the end)
    status = main([*first, *sys.argv[1:]])
    if status == _INTERRUPTED:
        _drop_stdout()  # Flushing to a reader that has stalled would never end.
        exec("")  # Clears Python's note of an interrupt in evaluated code, for which it would kill itself at exit.
    gc.freeze()  # Python would search everything for garbage on its way out.
    sys.exit(status)
