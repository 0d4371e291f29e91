# The example with LAMMPS as the host, where its library is installed. LAMMPS=no leaves it out.

LAMMPS ?= $(call has_package,liblammps)

ifeq ($(LAMMPS),yes)
LAMMPS_EXAMPLE := $(BUILD)/examples/lammps/polymer
EXAMPLES += $(LAMMPS_EXAMPLE)
all: $(LAMMPS_EXAMPLE)
$(BUILD)/obj/examples/lammps/%.o: PART_FLAGS += $(call package_cflags,liblammps)
$(LAMMPS_EXAMPLE): PART_LIBS += $(call package_libs,liblammps)
endif
