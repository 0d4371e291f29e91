# libcsrd-h5md, the command's trajectories, and their tests.

HDF5_PACKAGE ?= hdf5
ifndef HDF5
HDF5 := $(call has_package,$(HDF5_PACKAGE))
endif
$(SETTINGS): export TEXT += $(HDF5)

.PHONY: check-readers
ifeq ($(HDF5),yes)

HDF5_CFLAGS := $(call package_cflags,$(HDF5_PACKAGE))
HDF5_LIBS := $(call package_libs,$(HDF5_PACKAGE))
H5MD_STATIC := $(BUILD)/libcsrd-h5md.a
$(addprefix $(BUILD)/obj/,lib/h5md/%.o tests/h5md/%.o): PART_FLAGS += $(HDF5_CFLAGS)
$(BUILD)/obj/src/run/%.o $(BUILD)/obj/tests/mpi/%.o: PART_FLAGS += -DWITH_H5MD
$(BUILD)/obj/tests/run/%.o: PART_FLAGS += -DWITH_H5MD $(HDF5_CFLAGS)

# It reaches the fluid by public calls alone. The core does not export its helpers for errors and
# files, so the shared library takes a hidden copy of those from the static one.
HIDE_ARCHIVES := -Wl,--exclude-libs,ALL
$(eval $(call library,csrd-h5md,$(call objects,$(wildcard lib/h5md/*.c)), \
    -L$(BUILD) -lcsrd $(CORE) $$(HIDE_ARCHIVES) $(HDF5_LIBS) -lm,$(CORE) $(BUILD)/libcsrd.so))

# Whatever links the command may need it.
H5MD_LIBS := $(H5MD_STATIC) $(CORE) -Wl,--push-state,--as-needed $(HDF5_LIBS) -Wl,--pop-state
$(COMMAND): $(H5MD_STATIC)
$(BUILD)/csrd $(BUILD)/csrd-mpi: PART_LIBS += $(H5MD_LIBS)
$(BUILD)/tests/%: PART_LIBS += $(H5MD_LIBS)

H5MD_SUITES := $(call programs,$(wildcard tests/h5md/test_*.c))
SUITES += $(H5MD_SUITES)
check: $(H5MD_SUITES)

# Debian's own Python, which has its packages.
PYTHON ?= /usr/bin/python3
$(BUILD)/tests/readers/write: $(BUILD)/obj/tests/readers/write.o $(H5MD_STATIC) $(CORE)
	$(LINK) $^ $(HDF5_LIBS) $(CORE_LIBS)
check-readers: $(BUILD)/tests/readers/write $(BUILD)/csrd
	BUILD='$(BUILD)' $(PYTHON) tests/readers/read.py

else
check-readers:
	@echo "check-readers needs HDF5: try 'make deps check-readers'." >&2; false
endif
