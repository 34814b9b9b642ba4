"""spec/READS-EXAMPLE.md shows the bytes of its fixture, and what the chapters' own pseudocode makes of them."""

import re

from conformance import FEATURES, ROOT
from crafting import POOL, READ_BASES, READ_NAMES, READ_QUALITIES, dissect
from pseudocode import read_pseudocode
from spec.decoder.conventions import unpack_bases

PAGE = ROOT / "spec" / "READS-EXAMPLE.md"
ARCHIVE = FEATURES / "reads-example" / "pair.rlz"


class Trace:
    """Decodes the block, and notes each outermost call on an adaptive stream, and each stream of qualities."""

    def __init__(self):
        self.calls, self.streams, self._depth = [], [], 0
        code = read_pseudocode()
        for name in "bit", "symbol", "number", "digits", "token_text":
            code[name] = self._noting(name, code[name])
        streams = self.streams

        class NotingDecoder(code["RansDecoder"]):
            def __init__(self, data):
                super().__init__(data)
                streams.append([])
                self.packs = streams[-1]

            def symbol(self, frequencies):
                self.packs.append(super().symbol(frequencies))
                return self.packs[-1]

        code["RansDecoder"] = NotingDecoder
        ((_, frames),) = dissect(ARCHIVE.read_bytes())
        of_kind = {frame.kind: frame for frame in frames}
        reference = unpack_bases(of_kind[POOL].payload[1:], *of_kind[POOL].counts)
        self.reference = "".join("ACGT"[base] for base in reference)
        payloads = (of_kind[kind].payload for kind in (READ_NAMES, READ_BASES, READ_QUALITIES))
        counts = of_kind[READ_NAMES].counts
        self.texts = code["decode_block"](*payloads, counts[2:4], counts[:2], reference)

    def _noting(self, name, function):
        def call(decoder, *arguments):
            self._depth += 1
            value = function(decoder, *arguments)
            self._depth -= 1
            if not self._depth:
                self.calls.append(f"{name}({', '.join(map(_shown, arguments))}) = {_shown(value)}")
            return value

        return call


def _shown(value):
    if isinstance(value, tuple):
        return f"({', '.join(map(_shown, value))})"
    return str(int(value)) if isinstance(value, int) else repr(value).replace("'", '"')


def test_the_bytes_are_the_fixture():
    archive, shown = ARCHIVE.read_bytes(), b""
    for offset, row in re.findall(r"^ *(\d+) ((?: [0-9a-f]{2})+)", PAGE.read_text(), re.MULTILINE):
        assert int(offset) == len(shown)
        shown += bytes.fromhex(row)
    assert shown == archive
    assert f"of {len(archive)} bytes" in PAGE.read_text()


def test_the_steps_are_those_of_the_pseudocode():
    page, trace = PAGE.read_text(), Trace()
    assert re.findall(r"^(\w+\(.*?\) = \S+)", page, re.MULTILINE) == trace.calls
    packs = re.findall(r"^\| \d \| \d \| ([\d, ]+) \|", page, re.MULTILINE)
    assert packs == [", ".join(map(str, stream)) for stream in trace.streams if stream]
    stripes = re.findall(r"^\| (\d) \| \d \| [\d, ]+ \| `(.*)` \|", page, re.MULTILINE)
    for file, text in enumerate(trace.texts, 1):
        shown = "".join(qualities for number, qualities in stripes if int(number) == file)
        assert shown.replace(" ", "").startswith("".join(text.decode().splitlines()[3::4]))
    assert b"".join(trace.texts) == ARCHIVE.with_suffix(".txt").read_bytes()
    assert all(text.decode() in page for text in trace.texts)
    assert f"{trace.reference[:60]}\n{trace.reference[60:]}\n" in page
