"""Compiles the kernels: every module of galbb that imports cython."""

import gc
import multiprocessing
import os
import re
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# The rounding analysis holds for separately rounded IEEE operations only.
FLAGS = ["-O2", "-g0", "-fno-fast-math", "-ffp-contract=off", "-fno-math-errno"]
DIRECTIVES = {
    "language_level": 3,
    "infer_types": True,
    "cdivision": True,
    "cpow": True,
    "auto_pickle": False,
    "binding": False,
}
IMPORTS_CYTHON = re.compile(r"^(import|from) cython\b", re.MULTILINE)

kernels = [
    Extension(".".join(path.with_suffix("").parts), [str(path)], extra_compile_args=FLAGS)
    for path in sorted(Path("galbb").rglob("*.py"))
    if IMPORTS_CYTHON.search(path.read_text(encoding="utf-8"))
]
# A process that is not forked would run this file again.
jobs = os.cpu_count() if multiprocessing.get_start_method() == "fork" else 0

gc.disable()  # collections find little in Cython's trees, and take a quarter of its time
setup(
    ext_modules=cythonize(
        kernels, nthreads=jobs, build_dir="build", compiler_directives=DIRECTIVES
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
