# The Fortran module, and its tests.

.PHONY: check-fortran fortran-interface
GENERATE := python3 bindings/fortran/generate.py

fortran-interface:
	$(GENERATE) interface >bindings/fortran/interface.inc

ifeq ($(call found,FORTRAN),yes)

FORTRAN_STATIC := $(BUILD)/libcsrd-fortran.a
FORTRAN_BUILD := $(BUILD)/fortran
all install: $(FORTRAN_STATIC)

$(SETTINGS)-FORTRAN: configured
	@$(call write_lines,$@,$(call assignments,FC FFLAGS))

# Compilers disagree on the flag that places a module file, but all default to the present folder.
$(FORTRAN_BUILD)/csrd.o: bindings/fortran/csrd.f90 bindings/fortran/interface.inc $(SETTINGS)-FORTRAN
	$(call say,FC) mkdir -p $(@D) && cp $(filter bindings/%,$^) $(@D) && cd $(@D) && \
	    $(FC) $(FFLAGS) -fPIC -c csrd.f90
$(FORTRAN_STATIC): $(FORTRAN_BUILD)/csrd.o
	$(ARCHIVE)

LINK_FORTRAN = $(call say,FC) $(FC) $(FFLAGS) -I$(FORTRAN_BUILD) -J$(FORTRAN_BUILD) $^ $(CORE_LIBS) -o $@
$(FORTRAN_BUILD)/test $(FORTRAN_BUILD)/polymer: $(FORTRAN_BUILD)/%: bindings/fortran/%.f90 \
    $(FORTRAN_STATIC) $(CORE)
	$(LINK_FORTRAN)

$(FORTRAN_BUILD)/layout.c $(FORTRAN_BUILD)/layout.f90: bindings/fortran/generate.py \
    $(wildcard include/csrd/*.h)
	@mkdir -p $(@D) && $(GENERATE) $(@F) >$@
$(FORTRAN_BUILD)/layout-c: $(FORTRAN_BUILD)/layout.c
	$(LINK) -Iinclude $<
$(FORTRAN_BUILD)/layout-fortran: $(FORTRAN_BUILD)/layout.f90 $(FORTRAN_STATIC) $(CORE)
	$(LINK_FORTRAN)

check-fortran: $(addprefix $(FORTRAN_BUILD)/,test polymer layout-c layout-fortran) $(BUILD)/csrd
	@bindings/fortran/check '$(abspath $(BUILD))'

else
check-fortran: configured
	@echo "check-fortran needs a Fortran compiler: try 'make deps check-fortran'." >&2; false
endif
