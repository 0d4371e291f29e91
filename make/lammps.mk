# The example with LAMMPS as the host, where its library is installed. LAMMPS=no leaves it out.

ifndef LAMMPS
LAMMPS := $(call has_package,liblammps)
endif

.PHONY: lammps-example
ifeq ($(LAMMPS),yes)

LAMMPS_EXAMPLE := $(BUILD)/examples/lammps/polymer
EXAMPLES += $(LAMMPS_EXAMPLE)
all: $(LAMMPS_EXAMPLE)
$(BUILD)/obj/examples/lammps/%.o: PART_FLAGS += $(call package_cflags,liblammps)
$(LAMMPS_EXAMPLE): PART_LIBS += $(call package_libs,liblammps)

lammps-example: $(LAMMPS_EXAMPLE)
	@$<

else
lammps-example:
	@echo "lammps-example needs LAMMPS's library: try 'make deps lammps-example'." >&2; false
endif
