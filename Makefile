# make            the libraries, the csrd command and the examples, in build/
# make deps       install missing Debian packages; goes with other goals: make deps check
# make demo       measure κ and D in the paper's set-up, beside the theory
# make check      the test suites; TESTS=fluid/ picks some
# make check-statistics   their long cases
# make validate   the long physics runs; TESTS picks some
# make survey     the simulations behind the theory's error map
# make mutate     whether the suites catch mistakes of physics; MUTANTS picks some
# make bench      speed against the last release and LAMMPS
# make lammps     build/lmp-csrd, which is LAMMPS with fix csrd
# make lint       formatting, static analysis and strict warnings
# make install    the last build, into prefix and under DESTDIR; also uninstall
#
# OPENMP=no, MPI=no, HDF5=no and FORTRAN=no leave a part out. BUILD names another output folder.
# CHECKING=yes asserts the step's invariants, for work on the library itself.
# docs/building.md has the other settings.

ifneq ($(filter deps,$(MAKECMDGOALS)),)

# What gets built depends on what is installed, so the other goals start afresh afterwards.
OTHER_GOALS := $(filter-out deps,$(MAKECMDGOALS))
.PHONY: $(MAKECMDGOALS)
deps:
	@scripts/install-packages build test $(OTHER_GOALS)
	$(if $(OTHER_GOALS),@$(MAKE) --no-print-directory \
	    $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)) $(OTHER_GOALS))
$(OTHER_GOALS): deps
	@:

else

.PHONY: all clean
.DELETE_ON_ERROR:
.SECONDARY:
all:

FIRST := make/settings.mk make/config.mk make/core.mk make/tests.mk
include $(FIRST) $(filter-out $(FIRST),$(sort $(wildcard make/*.mk)))

clean:
	rm -rf $(BUILD)

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)

endif
