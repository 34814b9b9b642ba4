"""Builds the one extension module; everything else is in pyproject.toml."""

import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

NATIVE = Path("rlzarc/_native")
OPTIMIZE = os.environ.get("RLZARC_OPTIMIZE", "-O3 -g0")  # A build for the sanitizers takes minutes at -O3.
# Further flags for the C that Cython writes, which takes longer to compile than all the kernels.
BINDING_OPTIMIZE = os.environ.get("RLZARC_BINDING_OPTIMIZE", "")
MOST_COMPILERS = 8


class ParallelBuild(build_ext):
    """setuptools builds extensions side by side, but the files of each one in turn."""

    def build_extension(self, extension: Extension) -> None:
        compile_in_turn = self.compiler.compile

        def compile_side_by_side(sources: list[str], *, extra_postargs: list[str], **options: object) -> list[str]:
            def compile_one(source: str) -> str:
                flags = [] if Path(source).is_relative_to(NATIVE) else BINDING_OPTIMIZE.split()
                return compile_in_turn([source], extra_postargs=[*extra_postargs, *flags], **options)[0]

            with ThreadPoolExecutor(min(MOST_COMPILERS, os.cpu_count() or 1)) as pool:
                return list(pool.map(compile_one, sorted(sources, key=os.path.getsize, reverse=True)))

        self.compiler.compile = compile_side_by_side
        super().build_extension(extension)


def native_files(pattern: str) -> list[str]:
    return sorted(str(path) for path in NATIVE.glob(pattern))


kernels = Extension(
    "rlzarc._native.kernels",
    sources=[str(NATIVE / "kernels.pyx"), *native_files("*/*.c")],
    depends=[*native_files("*/*.h"), *native_files("*/*.inc")],
    include_dirs=[str(NATIVE)],
    extra_compile_args=["-std=gnu11", *OPTIMIZE.split(), "-fvisibility=hidden"],
)
setup(ext_modules=cythonize([kernels], build_dir="build"), cmdclass={"build_ext": ParallelBuild})
