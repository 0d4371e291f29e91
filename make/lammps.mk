# make lammps builds lmp-csrd: the installed LAMMPS, with fix csrd.

.PHONY: lammps check-lammps bench-lammps lammps-packages
LMP := $(BUILD)/lmp-csrd
LAMMPS_SOURCES := $(wildcard bindings/lammps/*.cpp)
LAMMPS_OBJECTS := $(patsubst %.cpp,$(BUILD)/obj/%.o,$(LAMMPS_SOURCES))
HAS_LAMMPS = $(filter yes-yes,$(call has_package,liblammps)-$(call found,MPI))
CXXFLAGS ?= -O2 -g

# Its sources include LAMMPS's headers by their bare names, as they must inside LAMMPS.
LAMMPS_FLAGS = -std=c++17 -Iinclude -isystem bindings/lammps/debian $(call package_cflags,liblammps) \
    -isystem $(call ask_pkg_config,--variable=includedir liblammps)/lammps $(MPI_CFLAGS) \
    -DOMPI_SKIP_MPICXX -DMPICH_SKIP_MPICXX $(filter-out %-prototypes,$(WARNINGS))

lammps-packages: configured
	@[ -n "$(HAS_LAMMPS)" ] || { echo "The fix needs MPI, and LAMMPS's library in pkg-config:" \
	    "try 'make deps lammps'." >&2; false; }

$(LAMMPS_OBJECTS): $(BUILD)/obj/%.o: %.cpp $(SETTINGS) $(SETTINGS)-MPI | lammps-packages
	$(call say,CC) mkdir -p $(@D) && $(CXX) $(LAMMPS_FLAGS) $(CPPFLAGS) $(CXXFLAGS) -MMD -MP -c $< -o $@

lammps: $(LMP)
$(LMP): $(LAMMPS_OBJECTS) $(BUILD)/libcsrd-mpi.a $(CORE)
	$(call say,LD) $(CXX) $(CXXFLAGS) $(LDFLAGS) -o $@ $^ $(call package_libs,liblammps) \
	    $(MPI_LIBS) $(CORE_LIBS) -ldl

check-lammps: $(LMP)
	@LMP='$(abspath $(LMP))' PYTHON='$(PYTHON)' bindings/python/with-wheel python -m pytest -q \
	    -p no:cacheprovider '$(CURDIR)/tests/lammps'

bench-lammps: $(LMP) $(BUILD)/csrd
	@python3 tests/bench/fix_csrd.py $^
