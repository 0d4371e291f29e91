# libcsrd-h5md, the command's trajectories, and their tests.

.PHONY: check-readers
ifeq ($(call found,HDF5),yes)

HDF5_CFLAGS := $(call as_system,$(call found,HDF5_CFLAGS))
HDF5_LIBS := $(call found,HDF5_LIBS)
H5MD_STATIC := $(BUILD)/libcsrd-h5md.a
HDF5_OBJECTS := $(call objects,$(wildcard lib/h5md/*.c tests/h5md/*.c tests/run/*.c))
$(HDF5_OBJECTS): PART_FLAGS += $(HDF5_CFLAGS)
$(HDF5_OBJECTS): $(SETTINGS)-HDF5
$(addprefix $(BUILD)/obj/,src/run/%.o tests/mpi/%.o tests/run/%.o): PART_FLAGS += -DWITH_H5MD

# It reaches the fluid by public calls alone. The core does not export its helpers for errors and
# files, so the shared library takes a hidden copy of those from the static one.
ifdef MACOS
HDF5_IF_NEEDED := $(HDF5_LIBS)
else
HIDE_ARCHIVES := -Wl,--exclude-libs,ALL
HDF5_IF_NEEDED := -Wl,--push-state,--as-needed $(HDF5_LIBS) -Wl,--pop-state
endif
$(eval $(call library,csrd-h5md,$(call objects,$(wildcard lib/h5md/*.c)), \
    -L$(BUILD) -lcsrd $(CORE) $$(HIDE_ARCHIVES) $$(HDF5_LIBS) -lm,$(CORE) $(CORE_SHARED)))

# Whatever links the command may need it.
H5MD_LIBS := $(H5MD_STATIC) $(CORE) $(HDF5_IF_NEEDED)
$(COMMAND): $(H5MD_STATIC)
$(BUILD)/csrd $(BUILD)/csrd-mpi: PART_LIBS += $(H5MD_LIBS)
$(BUILD)/tests/%: PART_LIBS += $(H5MD_LIBS)

H5MD_SUITES := $(call programs,$(wildcard tests/h5md/test_*.c))
SUITES += $(H5MD_SUITES)
check check-statistics: $(H5MD_SUITES)

# Debian's own Python, which has its packages.
PYTHON ?= /usr/bin/python3
$(BUILD)/tests/readers/write: $(BUILD)/obj/tests/readers/write.o $(H5MD_STATIC) $(CORE)
	$(LINK) $^ $(HDF5_LIBS) $(CORE_LIBS)
check-readers: $(BUILD)/tests/readers/write $(BUILD)/csrd
	BUILD='$(BUILD)' $(PYTHON) tests/readers/read.py
	PYTHON='$(PYTHON)' bindings/python/with-wheel python '$(CURDIR)/tests/readers/read_particles.py'

else
check-readers: configured
	@echo "check-readers needs HDF5: try 'make deps check-readers'." >&2; false
endif
