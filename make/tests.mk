# Each tests/FOLDER/test_*.c and tests/validation/*.c is a program of one Check suite.

.PHONY: check check-statistics validate test-packages
TEST_SUPPORT := $(call objects,$(wildcard tests/support/*.c))
CHECK_CFLAGS := $(call package_cflags,check)
TEST_FLAGS = -Ilib -Isrc -Itests $(CHECK_CFLAGS) -Wno-conversion -Wno-format-extra-args \
    -Wno-missing-field-initializers -DTEST_DATA='"tests/data"' -DTEST_BUILD='"$(BUILD)"'
# The wrappers let a test fail any one allocation, and reuse the pins that it has solved for. On macOS,
# tests/support/allocation.c needs no help.
WRAPPERS := -Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=aligned_alloc \
    -Wl,--wrap=csrd_choose_pinning
TEST_LIBS = $(call package_libs,check) $(CORE_LIBS) $(if $(MACOS),,$(WRAPPERS))

programs = $(patsubst %.c,$(BUILD)/%,$(if $(TESTS),$(foreach name,$(TESTS), \
    $(foreach file,$(1),$(if $(findstring $(name),$(file)),$(file)))),$(1)))
SUITES := $(call programs,$(filter-out tests/mpi/% tests/h5md/%,$(wildcard tests/*/test_*.c)))
VALIDATIONS := $(call programs,$(wildcard tests/validation/*.c))

test-packages:
	@[ $(call has_package,check) = yes ] || { echo "pkg-config finds no Check, which the tests need." \
	    "'make deps' installs Debian's check." >&2; false; }

TEST_OBJECTS := $(call objects,$(wildcard tests/*/*.c))
$(TEST_OBJECTS): PART_FLAGS += $(TEST_FLAGS)
$(TEST_OBJECTS): | test-packages

$(BUILD)/tests/%: $(BUILD)/obj/tests/%.o $(TEST_SUPPORT) $(COMMAND) $(CORE)
	$(LINK) $^ $(PART_LIBS) $(TEST_LIBS)

# A host that loads the shared library, and links nothing of ours.
$(BUILD)/tests/guest/test_unload: | $(CORE_SHARED) $(BUILD)/tests/guest/plug_in_host
$(BUILD)/tests/guest/plug_in_host: $(BUILD)/obj/tests/guest/plug_in_host.o
	$(LINK) $^ -ldl

# Optional parts add to SUITES, and to what check needs.
check: $(SUITES) $(BUILD)/csrd
	@CK_EXCLUDE_TAGS=long scripts/run-suites $(SUITES)

# The suites' cases that run long only to gather statistics.
check-statistics: $(SUITES) $(BUILD)/csrd
	@CK_INCLUDE_TAGS=long scripts/run-suites $(SUITES)

# PRECISION=single runs them in that.
validate: $(VALIDATIONS) $(BUILD)/csrd
	@CSRD_TEST_PRECISION=$(PRECISION) CK_TIMEOUT_MULTIPLIER=20 scripts/run-suites $(VALIDATIONS)
