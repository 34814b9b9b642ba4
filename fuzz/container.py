"""Whole archives, under the reading commands. Each mutation repairs the checksums."""

import contextlib
import os
import random
import shutil
import signal
from dataclasses import replace
from pathlib import Path

import crafting
from rlzarc import cli
from rlzarc.cli import append, cat, faidx, info, repack, unpack, verify  # noqa: F401 (so that they are instrumented)

COMMANDS = [
    "cat -@1 fuzzed.rlz",
    "cat -@1 --fasta --reads 2-3 fuzzed.rlz",
    "verify -q -@1 fuzzed.rlz",
    "unpack -q -@1 -d out fuzzed.rlz",
    "unpack -q -@1 -d out --salvage fuzzed.rlz",
    "faidx fuzzed.rlz chr1:3-90 chr2",
    "list fuzzed.rlz",
    "list --records fuzzed.rlz",
    "info fuzzed.rlz",
    "dict fuzzed.rlz",
    "append -q -@1 -1 --memory 128M fuzzed.rlz more.fa",
    "repack -q -@1 -1 --memory 128M -o - fuzzed.rlz",
]
EDGES = [0, 1, 2, 255, 2**16, 2**22, 2**31, 2**32 - 1, 2**32, 2**56, 2**63 - 1, 2**63, 2**64 - 1]
SECONDS = 5


def mutate_numbers(choose: random.Random, numbers: list[int]) -> list[int]:
    if numbers:
        index = choose.randrange(len(numbers))
        near = [numbers[index] + step for step in (-2, -1, 1, 2, 100)]
        numbers[index] = choose.choice(choose.choice([EDGES, near, numbers])) % 2**64
    return numbers


def mutate_bytes(data: bytes) -> bytes:
    import atheris  # A replay does without it.

    return bytes(atheris.Mutate(data or b"\0", len(data) + 16))


def mutate_frame(choose: random.Random, frame: crafting.Frame) -> crafting.Frame:
    if choose.random() < 0.25:
        return replace(frame, counts=mutate_numbers(choose, list(frame.counts)))
    if frame.kind not in crafting.BUNDLED or choose.random() < 0.1:
        return replace(frame, payload=mutate_bytes(frame.payload))
    streams = crafting.streams_of(frame.payload)
    index = choose.randrange(len(streams))
    if index == 0 and frame.kind not in (crafting.TEXT, crafting.EXTERNAL):
        streams[0] = crafting.table(mutate_numbers(choose, crafting.numbers_of(streams[0])))
    else:
        streams[index] = mutate_bytes(streams[index])
    return replace(frame, payload=crafting.bundle(*streams))


def mutate(archive: bytes, most_bytes: int, seed: int) -> bytes:
    choose = random.Random(seed)
    try:
        segments = crafting.dissect(archive)
        victim, odds = choose.choice(segments)[1], choose.random()
        index = choose.randrange(len(victim))
        if odds < 0.04:
            del victim[index]
        elif odds < 0.08:
            victim.append(replace(victim[index], starts=None))
        elif odds < 0.9:
            victim[index] = mutate_frame(choose, victim[index])
        result = b""
        for flags, frames in segments:
            body, listing = crafting.lay_out(frames)
            listing = mutate_numbers(choose, listing) if frames is victim and odds >= 0.9 else listing
            result += crafting.seal(body, crafting.bundle(crafting.table(listing)), flags=flags)
    except Exception:  # Earlier mutations have left nothing to take apart.
        return mutate_bytes(archive)[:most_bytes]
    return result if len(result) <= most_bytes else archive


class TooSlow(BaseException):
    pass


def give_up(*_: object) -> None:
    raise TooSlow


def run(archive: bytes) -> None:
    """No exception may escape a command, and none may use more than a few seconds of the processor."""
    command = random.Random(archive).choice(COMMANDS)
    Path("fuzzed.rlz").write_bytes(archive)
    Path("more.fa").write_bytes(b">more\nACGTTGCATGCATGCAAGCTAGCTAGGATCGATCGTAGCTAGC\n")
    shutil.rmtree("out", ignore_errors=True)
    signal.signal(signal.SIGPROF, give_up)
    signal.setitimer(signal.ITIMER_PROF, SECONDS)
    try:
        with open(os.devnull, "w") as sink, contextlib.redirect_stdout(sink), contextlib.redirect_stderr(sink):
            cli.main(command.split())
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
