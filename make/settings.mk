# What the user chose, what scripts/find-parts found, and the record of both in BUILD.

# Only the command line changes it: conda exports a BUILD, and `make clean` removes what it names.
BUILD := build
GOALS := $(or $(MAKECMDGOALS),all)

# One word for the shell, whatever the text.
quote = '$(subst ','\'',$(1))'
assignments = $(foreach name,$(1),$(name)=$(call quote,$($(name))))
is_from = $(filter $(1),$(firstword $(origin $(2))))
goals_are_among = $(if $(filter-out $(1),$(GOALS)),,yes)

# Clusters' modules use the second group's names for their own ends, so the environment's are ignored.
CHOICES := CC AR CPPFLAGS CFLAGS LDFLAGS CHECKING OPENMP MPI MPICC MPI_PACKAGE HDF5 HDF5_PACKAGE \
    FORTRAN FC FFLAGS PKG_CONFIG PKG_CONFIG_PATH
OVERRIDES := GSL_CFLAGS GSL_LIBS OPENMP_FLAGS MPI_CFLAGS MPI_LIBS HDF5_CFLAGS HDF5_LIBS
$(foreach name,$(OVERRIDES),$(eval $(name) :=))

# Testing and installing are meant for the last build, so they act as if its command line were given
# again, and its environment where the present one says nothing.
RECORD := $(BUILD)/chosen
RECALLED := $(if $(call goals_are_among,check check-statistics check-mpi install),$(shell sed 's/=.*//' $(RECORD) 2>/dev/null))
KEPT :=
define recall
ifeq ($(call is_from,command,$(1)),command)
SOURCE.$(1) := command
else ifneq ($(filter command.$(1) $(if $(call is_from,environment,$(1)),,environment.$(1)),$(RECALLED)),)
SOURCE.$(1) := $(basename $(filter %.$(1),$(RECALLED)))
$(1) := $$(shell sed -n 's/^[a-z]*\.$(1)=//p' $(RECORD))
KEPT += $(1)
else
SOURCE.$(1) := $(call is_from,environment,$(1))
endif
endef
$(foreach name,$(CHOICES) $(OVERRIDES),$(eval $(call recall,$(name))))
CHOSEN := $(foreach name,$(CHOICES) $(OVERRIDES),$(if $(SOURCE.$(name)), \
    $(call quote,$(SOURCE.$(name)).$(name)=$($(name)))))

CFLAGS ?= -O2 -g
FFLAGS ?= -O2
ifeq ($(origin FC) $(SOURCE.FC),default )
FC := gfortran
endif
PKG_CONFIG ?= pkg-config
OPENMP ?= yes
CHECKING ?= no

# These follow the user's flags, because one seed gives one trajectory only under strict IEEE
# arithmetic. On a link line, fast maths would add code that sets flush-to-zero in the whole host.
# Only a later -O undoes -Ofast.
last_level = $(lastword $(filter -O%,$(1)))
ARITHMETIC := $(if $(filter -Ofast,$(call last_level,$(CC) $(CPPFLAGS) $(CFLAGS))),-O3) \
    -fno-fast-math -ffp-contract=off -fno-math-errno
LINK_ARITHMETIC := $(patsubst -Ofast,-O3,$(call last_level,-O2 $(CC) $(CFLAGS) $(LDFLAGS))) \
    -fno-fast-math -fno-unsafe-math-optimizations -ffp-contract=off

# $(call has_lines,FILE,QUOTED LINES) is a command.
has_lines = printf '%s\n' $(2) | cmp -s - $(1)
# A file changes only when its lines do.
write_lines = mkdir -p $(dir $(1)) && { $(call has_lines,$(1),$(2)) || printf '%s\n' $(2) >$(1); }

# An install does not search again: under sudo, the modules that the build saw are gone.
ifeq ($(GOALS) $(shell $(call has_lines,$(RECORD),$(CHOSEN)) && echo unchanged),install unchanged)
FOUND := $(shell cat $(BUILD)/found)
else ifeq ($(call goals_are_among,clean dist format uninstall),)
FOUND := $(shell $(call assignments,$(CHOICES) $(OVERRIDES) LINK_ARITHMETIC) scripts/find-parts)
endif
found = $(patsubst $(1):%,%,$(filter $(1):%,$(FOUND)))
FAULT := $(if $(call found,FINISHED),,$(or $(call found,FAULT),scripts/find-parts failed.))
ARITHMETIC += $(call found,ARITHMETIC)

REPORT = $(foreach part,GSL OPENMP MPI HDF5 FORTRAN, \
    $(call quote,$(subst FORTRAN,Fortran,$(part:OPENMP=OpenMP)): $(call found,$(part)_REPORT)))
KEPT_REPORT = $(call quote,As in the last build: $(call assignments,$(KEPT)))

.PHONY: configured
configured:
	@$(if $(FAULT),printf '%s\n' $(call quote,$(FAULT)) >&2; false)
	@$(if $(strip $(KEPT)),printf '%s\n' $(KEPT_REPORT))
	@$(if $(filter all install,$(GOALS)),,$(call has_lines,$(BUILD)/found,$(call quote,$(FOUND))) ||) \
	    printf '%s\n' $(REPORT)
	@$(call write_lines,$(BUILD)/found,$(call quote,$(FOUND)))
	@$(call write_lines,$(RECORD),$(CHOSEN))
