# libcsrd-mpi, csrd-mpi, and the examples and tests that need them.

.PHONY: check-mpi bench-ranks
ifeq ($(call found,MPI),yes)

MPI_CFLAGS := $(call as_system,$(call found,MPI_CFLAGS))
MPI_LIBS := $(call found,MPI_LIBS)
MPI_STATIC := $(BUILD)/libcsrd-mpi.a
MPI_OBJECTS := $(call objects,$(wildcard lib/mpi/*.c tests/mpi/*.c examples/mpi/*.c) src/main_mpi.c \
    tests/bench/ranks.c)
$(MPI_OBJECTS): PART_FLAGS += $(MPI_CFLAGS)
$(MPI_OBJECTS): $(SETTINGS)-MPI

# For scripts/mpirun-here: the launcher of the MPI that was found, unless the user names one.
MPIEXEC ?= $(call found,MPIEXEC)
ifneq ($(MPIEXEC),)
export MPIEXEC
endif

# The core does not export its basics, so the shared library carries its own copy of those it uses.
MPI_BASICS := $(call objects,$(addprefix lib/base/,comm.c error.c memory.c))
$(eval $(call library,csrd-mpi,$(call objects,$(wildcard lib/mpi/*.c)), \
    $(MPI_BASICS) -L$(BUILD) -lcsrd $$(MPI_LIBS),$(MPI_BASICS) $(CORE_SHARED)))

PROGRAMS += $(BUILD)/csrd-mpi
all: $(BUILD)/csrd-mpi
$(BUILD)/csrd-mpi: $(BUILD)/obj/src/main_mpi.o $(COMMAND) $(MPI_STATIC) $(CORE)
	$(LINK) $^ $(PART_LIBS) $(MPI_LIBS) $(CORE_LIBS)

MPI_EXAMPLES := $(patsubst %.c,$(BUILD)/%,$(wildcard examples/mpi/*.c))
all: $(MPI_EXAMPLES)
$(MPI_EXAMPLES) $(BUILD)/tests/bench/ranks: $(BUILD)/%: $(BUILD)/obj/%.o $(MPI_STATIC) $(CORE)
	$(LINK) $(filter %.o,$^) $(filter %.a,$^) $(MPI_LIBS) $(CORE_LIBS)

MPI_SUITES := $(call programs,$(wildcard tests/mpi/test_*.c))
$(MPI_SUITES): $(BUILD)/%: $(BUILD)/obj/%.o $(BUILD)/obj/tests/mpi/ranks.o \
    $(filter-out %/main.o,$(TEST_SUPPORT)) $(COMMAND) $(MPI_STATIC) $(CORE)
	$(LINK) $^ $(PART_LIBS) $(MPI_LIBS) $(TEST_LIBS)

RANKS ?= 1 2 3 4 8
check-mpi: $(MPI_SUITES)
	@for ranks in $(RANKS); do \
	    JOBS=1 RUNNER="scripts/mpirun-here $$ranks" scripts/run-suites $(MPI_SUITES) || exit 1; done

$(BUILD)/tests/bench/ranks: $(BUILD)/obj/tests/bench/race.o
bench: $(BUILD)/tests/bench/ranks
bench-ranks: $(BUILD)/tests/bench/ranks
	@YIELD=0 scripts/mpirun-here $(or $(BENCH_RANKS),2) $<

else
check-mpi bench-ranks: configured
	@echo "$@ needs MPI: try 'make deps check-mpi'." >&2; false
endif
