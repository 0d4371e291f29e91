"""Builds the static libraries with make, and cffi's extensions around them.

The compiler checks every declaration against the real headers, so layouts cannot drift.
"""

import os
import shlex
import subprocess
from pathlib import Path
from typing import Any

import cffi
from setuptools.command.build_ext import build_ext

import headers

ROOT = headers.HEADERS.parent.parent

# Taking the GIL at every step would stall a run whenever another thread is busy.
WATCH = "typedef struct python_watch { void *user; double due; } python_watch;"
THROTTLE = """
#include <time.h>

static int python_report(void *user, double fraction);

static int python_throttle(void *user, double fraction)
{
    python_watch *watch = user;
    struct timespec clock;
    clock_gettime(CLOCK_MONOTONIC, &clock);
    const double now = (double)clock.tv_sec + 1e-9 * (double)clock.tv_nsec;
    if (watch->due == 0)
        watch->due = now + 0.1;
    if (now < watch->due)
        return 0;
    watch->due = now + 0.1;
    return python_report(watch->user, fraction);
}
"""
THROTTLE_DECLARATIONS = """
extern "Python" int python_report(void *user, double fraction);
extern "Python" int python_forces(void *user, csrd_force_request *request);
int python_throttle(void *user, double fraction);
"""


def cdef(names: list[str]) -> str:
    """What cffi needs to know of these headers."""
    return "".join(
        "".join(f"#define {macro} {value}\n" for macro, value in headers.integers(name))
        + headers.declarations(name) for name in names)


def core_interface(has_h5md: bool) -> Any:
    """Everything but MPI, which a script without it should not have to load."""
    tops = ["csrd", "h5md"] if has_h5md else ["csrd"]
    ffi = cffi.FFI()
    ffi.cdef(cdef(headers.in_order(*tops)) + WATCH + THROTTLE_DECLARATIONS)
    includes = "".join(f"#include <csrd/{name}.h>\n" for name in tops)
    ffi.set_source("csrd._core", includes + WATCH + THROTTLE)
    return ffi


def mpi_interface() -> Any:
    """It takes a communicator by its Fortran handle, whose type is the same in every MPI."""
    own = [each for each in cdef(["mpi"]).split(";") if "MPI_Comm " not in each]
    types = [each for each in cdef(["base"]).split(";") if "csrd_version" not in each
             and "csrd_status_name" not in each]
    ffi = cffi.FFI()
    ffi.cdef(";".join(types) + "typedef int... MPI_Fint;"
             "typedef struct csrd_decomposition csrd_decomposition;" + ";".join(own))
    ffi.set_source("csrd._mpi", "#include <csrd/mpi.h>")
    return ffi


class BuildExtensions(build_ext):  # type: ignore[misc]
    """setuptools' step, after make."""

    def _make_libraries(self) -> dict[str, list[str]]:
        folder = Path(os.path.relpath(self.build_temp, ROOT)) / "libcsrd"
        subprocess.run([os.environ.get("MAKE", "make"), f"-j{os.cpu_count() or 1}",
                        f"BUILD={folder}", "FORTRAN=no", "python-libraries"],
                       cwd=ROOT, check=True)
        lines = (ROOT / folder / "python-flags").read_text(encoding="utf-8").splitlines()
        return {name: shlex.split(flags) for name, _, flags in (x.partition("=") for x in lines)}

    def _complete(self, extension: Any, ffi: Any, flags: dict[str, list[str]]) -> None:
        name = extension.name.rpartition("_")[2]
        extension.sources = [str(Path(self.build_temp) / f"{name}.c")]
        extension.include_dirs = [str(ROOT / "include")]
        extension.extra_compile_args = ["-O1", "-g0", *flags[name + "_cflags"]]
        extension.extra_link_args = flags[name + "_libs"]
        ffi.emit_c_code(extension.sources[0])

    def run(self) -> None:
        flags = self._make_libraries()
        self._complete(self.extensions[0], core_interface(flags["h5md"] == ["yes"]), flags)
        if flags["mpi"] == ["yes"]:
            self._complete(self.extensions[1], mpi_interface(), flags)
        else:
            del self.extensions[1]
        self.force = True  # setuptools does not know that the libraries may have changed
        super().run()
