# Formatting and static analysis. LINT_FILES picks some of the C files.

C_FILES := $(shell find include lib src tests examples -name '*.[ch]' | sort)
C_FILES += $(wildcard bindings/lammps/*.h bindings/lammps/*.cpp bindings/lammps/debian/*/*.h)
LINT_FILES ?= $(C_FILES)
LINT_FLAGS = $(LANGUAGE) $(WARNINGS) -Ilib -Isrc -DWITH_H5MD -DCSRD_CHECKING_BUILD \
    $(MPI_CFLAGS) $(HDF5_CFLAGS)
SHELL_SCRIPTS = $(shell grep -rlE '^.!/(usr/)?bin/(env )?(ba)?sh' scripts tests bindings .ci)
PYTHON_SCRIPTS = $(shell find scripts tests bindings setup.py -name '*.py')

# Vector code is read once, for the widest path.
lint_flags = $(if $(filter %.cpp,$(1)),$(LAMMPS_FLAGS),$(LINT_FLAGS)) \
    $(if $(filter tests/%,$(1)),$(TEST_FLAGS)) \
    $(if $(filter %.simd.c,$(1)),$(ISA_FLAGS_$(lastword $(ISAS))))

TIDIED := $(patsubst %,$(BUILD)/lint/%.tidy,$(filter %.c %.cpp,$(LINT_FILES)))
HEADERS := $(filter %.h,$(C_FILES))

.PHONY: lint lint-circles lint-format lint-scripts format
lint: lint-circles lint-format lint-scripts $(TIDIED)

lint-circles: $(call objects,$(CORE_SOURCES))
	@python3 scripts/find_circles.py $^

lint-format:
	@clang-format --dry-run --Werror $(LINT_FILES)

format:
	@clang-format -i $(C_FILES)

lint-scripts:
	@shellcheck $(SHELL_SCRIPTS)
	@/usr/bin/python3 -m flake8 $(PYTHON_SCRIPTS)
	@/usr/bin/python3 -m mypy --strict --no-error-summary --cache-dir $(BUILD)/mypy $(filter scripts/%,$(PYTHON_SCRIPTS))
	@MYPYPATH=bindings:bindings/python /usr/bin/python3 -m mypy --strict --no-error-summary \
	    --cache-dir $(BUILD)/mypy-bindings $(filter-out scripts/% tests/% bindings/python/tests/%,$(PYTHON_SCRIPTS))

# clang's static analyser runs within clang-tidy, on everything but the tests.
$(BUILD)/lint/%.tidy: % .clang-tidy $(HEADERS)
	$(call say,TIDY) mkdir -p $(@D) && clang-tidy --quiet $< \
	    $(if $(filter tests/%,$<),--checks=-clang-analyzer-*) -- $(call lint_flags,$<) >$@.log 2>&1 \
	    || { cat $@.log; false; }
	@touch $@
