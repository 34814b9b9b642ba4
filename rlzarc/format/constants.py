"""The numbers that spec/FORMAT.md fixes."""

VERSION = 1
# Feature bits 0x1 and 0x200, and frame kinds 12 and 200, never get a meaning: the fixtures use them as unknown ones.
# Nor do the four highest feature bits and the kinds from 224 up, which are for private use.
REPEATED_BLOCKS = 0x2
STRIPED_QUALITIES = 0x4
NAME_TABLES = 0x10
RUN_CODECS = 0x20
OWN_ENDINGS = 0x40
STREAM_CODECS = 0x80
SCATTERED_READS = 0x400
LETTERS_FEATURE = 0x1000
PLAIN_TEXT = 0x2000
PLAIN_READS = 0x4000
MIXED_MEMBERS = 0x8000
KNOWN_FEATURES = (
    REPEATED_BLOCKS
    | STRIPED_QUALITIES
    | NAME_TABLES
    | RUN_CODECS
    | OWN_ENDINGS
    | STREAM_CODECS
    | SCATTERED_READS
    | LETTERS_FEATURE
    | PLAIN_TEXT
    | PLAIN_READS
    | MIXED_MEMBERS
)

# The first byte of a segment says whether it counts. An append flips it last.
COMMITTED = 0x89
PENDING = 0x2B
SEGMENT_MAGIC = b"RLZ\r\n\x1a\n"
SIGNATURE = bytes([COMMITTED]) + SEGMENT_MAGIC
CONTINUES_PART = 1
FRAME_MARKER = b"\xf7F"
TRAILER_MAGIC = b"ZLR\x89"

DIRECTORY = 0
MEMBERS = 1
TEXT = 2
RESIDUES = 3
FACTORS = 4
POOL = 5
EXTERNAL = 6
NAME_INDEX = 7
READ_NAMES = 8
READ_BASES = 9
READ_QUALITIES = 10
ORDER = 11
HINTS = 13
CATALOG = 14  # Its frames form no stream, so it is not among the KINDS.
PINS = 16  # Nor do these.
IDENTITY = 15
DIGESTS = 28
NAME_RANGES = 18
LETTERS = 22

# Each kind's name, and what its frames count.
KINDS = {
    MEMBERS: ("members", ("members", "text", "records")),
    TEXT: ("text", ("text", "records", "residues")),
    RESIDUES: ("residues", ("residues",)),
    FACTORS: ("factors", ("bases", "literals")),
    LETTERS: ("letters", ("letters",)),
    POOL: ("pool", ("literals",)),
    EXTERNAL: ("external", ("literals",)),
    NAME_INDEX: ("name index", ("buckets",)),
    READ_NAMES: ("read names", ("first text", "second text", "first reads", "second reads", "blocks")),
    READ_BASES: ("read bases", ("blocks",)),
    READ_QUALITIES: ("read qualities", ("blocks",)),
    ORDER: ("order", ("members",)),
    HINTS: ("hints", ("hints",)),
    IDENTITY: ("identity", ("residues",)),
    DIGESTS: ("digests", ("records",)),
    NAME_RANGES: ("name ranges", ("ranges",)),
}

# The first stored byte of a bundle's stream names its codec, where that is not zstd.
LINES, NAMES, LENGTHS, RUNS, SYMBOL_RUNS, LZMA = range(1, 7)
LINE_ENDS = {LINES: 10, NAMES: 0}
ROW_WIDTHS = {LENGTHS: 1, RUNS: 2, SYMBOL_RUNS: 3}

EXTERNAL_POOL = b"\xff"

MEMBER_TEXT = 0
MEMBER_UTF16 = 1
MEMBER_READS = 2
MEMBER_MIXED = 3
MEMBER_PLAIN_READS = 23
PLAIN_FASTA, PLAIN_INTERLEAVED = 1, 2
UNPAIRED = 0
FIRST_MATE = 1
SECOND_MATE = 2
INDEX_READ = 3
MEMBER_COLUMNS = ("kind", "size", "records", "checksum", "mode", "modified", "first_block", "blocks", "mate")
SECTION_COLUMNS = ("kind", "size", "records", "blocks")

MAXIMUM_PAYLOAD = 1 << 30
MAXIMUM_BUNDLE = 1 << 27
MAXIMUM_ZSTD_WINDOW = 1 << 27
MAXIMUM_COUNT = 1 << 56
MAXIMUM_DEPTH = 255
MAXIMUM_INDEX_TABLE = 1 << 24
MAXIMUM_FRAME_MEMBERS = 1 << 16
MAXIMUM_FRAME_SECTIONS = 1 << 20
MAXIMUM_FRAME_BASES = 1 << 30
