# make bench runs them all, one at a time; make bench-NAME runs tests/bench/NAME.c alone.

# Only GNU's and LLVM's linkers can wrap a function, which the last one needs.
BENCHMARKS := rivals speed solutes beads bodies shapes $(if $(MACOS),,serial)
.PHONY: bench bench-memory last-release $(BENCHMARKS:%=bench-%)

$(BUILD)/tests/bench/serial: PART_LIBS += -Wl,--wrap=csrd_parallel_for,--wrap=csrd_parallel_for_uneven
$(BUILD)/tests/bench/rivals: PART_LIBS += -ldl
$(BENCHMARKS:%=$(BUILD)/tests/bench/%): $(BUILD)/tests/bench/%: $(BUILD)/obj/tests/bench/%.o \
    $(call objects,tests/bench/race.c tests/bench/setup.c) $(COMMAND) $(CORE)
	$(LINK) $^ $(PART_LIBS) $(CORE_LIBS)

# The last release is built from the history, with the same compiler and flags.
LAST_RELEASE := 5f30692
RELEASED := $(BUILD)/release-$(LAST_RELEASE)
RELEASED_CORE := $(RELEASED)/build/$(call shared,csrd)
last-release:
	@if git cat-file -e $(LAST_RELEASE) 2>/dev/null; then \
	    mkdir -p $(RELEASED) && git archive $(LAST_RELEASE) | tar -x -C $(RELEASED) && \
	    $(MAKE) -s -C $(RELEASED) BUILD=build $(call assignments,CC CFLAGS) \
	        build/$(call shared,csrd) >/dev/null; \
	else echo "The last release is not in this folder's history, so it is left out." >&2; fi

bench-rivals: last-release
bench-rivals: ARGUMENTS = $$(ls $(RELEASED_CORE) 2>/dev/null)

# Threads that the system moves about make their ratios unsteady.
$(BENCHMARKS:%=bench-%): bench-%: $(BUILD)/tests/bench/%
	@OMP_PROC_BIND=true $< $(ARGUMENTS)

bench-memory: $(BUILD)/csrd
	@for precision in double single; do \
	    $< bench --box 64 --threads 1 --steps 200 --precision $$precision || exit 1; done

# Everything is built first, so that no compiler runs beside a benchmark.
bench: $(BENCHMARKS:%=$(BUILD)/tests/bench/%) $(BUILD)/csrd last-release
	@for name in $(BENCHMARKS) memory $(if $(call found,MPI),ranks) $(if $(HAS_LAMMPS),lammps); do \
	    printf '\n== %s\n' $$name; $(MAKE) --no-print-directory bench-$$name || exit 1; done
