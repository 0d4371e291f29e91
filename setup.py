"""What pyproject.toml cannot say: the version, and the extension that holds the C library.

The licence is here too, since no form of it there suits both old and new setuptools.
"""

import sys
from pathlib import Path

from setuptools import Extension, setup

BINDINGS = Path(__file__).resolve().parent / "bindings"
sys.path[:0] = [str(BINDINGS), str(BINDINGS / "python")]

import headers  # noqa: E402
from extension import BuildExtensions  # noqa: E402

setup(version=headers.version(),
      license="GPL-3.0-or-later",
      license_file="COPYING",  # setuptools 66 overrides license_files with a misspelt default
      ext_modules=[Extension("csrd._core", []), Extension("csrd._mpi", [])],
      cmdclass={"build_ext": BuildExtensions},
      options={"build": {"build_base": "build/python"}})
