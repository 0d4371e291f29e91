# libcsrd-mpi, csrd-mpi, and the examples and tests that need them.

MPI_PACKAGE ?= mpi-c
ifndef MPI
MPI := $(call has_package,$(MPI_PACKAGE))
endif

.PHONY: check-mpi bench-ranks
ifeq ($(MPI),yes)

MPI_CFLAGS := $(call package_cflags,$(MPI_PACKAGE))
MPI_LIBS := $(call package_libs,$(MPI_PACKAGE))
MPI_STATIC := $(BUILD)/libcsrd-mpi.a
$(addprefix $(BUILD)/obj/,lib/mpi/%.o tests/mpi/%.o examples/mpi/%.o src/main_mpi.o \
    tests/bench/ranks.o): PART_FLAGS += $(MPI_CFLAGS)

# The core does not export its basics, so the shared library carries its own copy of those it uses.
MPI_BASICS := $(call objects,$(addprefix lib/base/,comm.c error.c memory.c))
$(eval $(call library,csrd-mpi,$(call objects,$(wildcard lib/mpi/*.c)), \
    $(MPI_BASICS) -L$(BUILD) -lcsrd $(MPI_LIBS),$(MPI_BASICS) $(BUILD)/libcsrd.so))

PROGRAMS += $(BUILD)/csrd-mpi
all: $(BUILD)/csrd-mpi
$(BUILD)/csrd-mpi: $(BUILD)/obj/src/main_mpi.o $(COMMAND) $(MPI_STATIC) $(CORE)
	$(LINK) $^ $(PART_LIBS) $(MPI_LIBS) $(CORE_LIBS)

MPI_EXAMPLES := $(patsubst %.c,$(BUILD)/%,$(wildcard examples/mpi/*.c))
all: $(MPI_EXAMPLES)
$(MPI_EXAMPLES) $(BUILD)/tests/bench/ranks: $(BUILD)/%: $(BUILD)/obj/%.o $(MPI_STATIC) $(CORE)
	$(LINK) $^ $(MPI_LIBS) $(CORE_LIBS)

MPI_SUITES := $(call programs,$(wildcard tests/mpi/test_*.c))
$(MPI_SUITES): $(BUILD)/%: $(BUILD)/obj/%.o $(BUILD)/obj/tests/mpi/ranks.o \
    $(filter-out %/main.o,$(TEST_SUPPORT)) $(COMMAND) $(MPI_STATIC) $(CORE)
	$(LINK) $^ $(PART_LIBS) $(MPI_LIBS) $(TEST_LIBS)

RANKS ?= 1 2 3 4 8
check-mpi: $(MPI_SUITES)
	@for ranks in $(RANKS); do \
	    JOBS=1 RUNNER="scripts/mpirun-here $$ranks" scripts/run-suites $(MPI_SUITES) || exit 1; done

bench: $(BUILD)/tests/bench/ranks
bench-ranks: $(BUILD)/tests/bench/ranks
	@YIELD=0 scripts/mpirun-here $(or $(BENCH_RANKS),2) $<

else
check-mpi bench-ranks:
	@echo "$@ needs MPI: try 'make deps check-mpi'." >&2; false
endif
