"""What may serve as a new reference."""

from collections.abc import Iterator

from rlzarc.errors import InputError
from rlzarc.io.bundles import is_bundle, walk_file, walk_stream
from rlzarc.io.formats import FRONT_SIZE, binary_format, is_fastq, is_wide_text
from rlzarc.io.inputs import Input


def fasta_texts(source: Input, file: str | None, is_external: bool) -> Iterator[Input]:
    """The text itself, or the FASTA files in a bundle. `file` is its path, if it can be opened again."""
    front = source.peek(FRONT_SIZE)
    found = binary_format(front)
    if found and is_bundle(front):
        if is_external:  # Its identity would be that of its bytes as text, which misses some bases and invents others.
            raise InputError(
                f"{source.name}: {found.name} cannot be an external reference; "
                "make an archive of it with `rlzarc pack --expand`, and give that"
            )
        texts = (
            Input(one.text, verbatim=True) for one in (walk_file(file) if file else walk_stream(source)) if one.text
        )
        yield from (text for text in texts if not is_fastq(text.peek(FRONT_SIZE)))
    elif found:
        raise InputError(f"{source.name}: cannot be a reference: {found}")
    elif is_wide_text(front):
        raise InputError(f"{source.name}: cannot be a reference: it is UTF-16 or UTF-32; convert it with iconv")
    elif is_fastq(front):
        raise InputError(f"{source.name}: the reference has no nucleotide FASTA records; it is FASTQ")
    else:
        yield source
