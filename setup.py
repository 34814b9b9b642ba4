"""Builds the one extension module; everything else is in pyproject.toml."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

NATIVE = Path("rlzarc/_native")
OPTIMIZE = os.environ.get("RLZARC_OPTIMIZE", "-O3 -g0")  # A build for the sanitizers takes minutes at -O3.


def native_files(pattern: str) -> list[str]:
    return sorted(str(path) for path in NATIVE.glob(pattern))


kernels = Extension(
    "rlzarc._native.kernels",
    sources=[str(NATIVE / "kernels.pyx"), *native_files("*/*.c")],
    depends=native_files("*/*.h"),
    include_dirs=[str(NATIVE)],
    extra_compile_args=["-std=gnu11", *OPTIMIZE.split(), "-fvisibility=hidden"],
)
setup(ext_modules=cythonize([kernels], build_dir="build"))
