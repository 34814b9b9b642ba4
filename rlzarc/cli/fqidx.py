from rlzarc.cli import faidx


def main(arguments: list[str]) -> int:
    return faidx.main(arguments, "fqidx")
