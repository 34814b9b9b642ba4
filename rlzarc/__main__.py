from rlzarc.cli import run

run()
