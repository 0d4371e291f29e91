# Installing and packing. GNU's directory variables and DESTDIR say where.

# $(call directory,NAME,CAPITALS,DEFAULT): the command line may give either spelling.
directory = $(1) = $(if $(call is_from,command,$(2)),$$($(2)),$(3))
exec_prefix = $(prefix)
datarootdir = $(prefix)/share
man1dir = $(mandir)/man1
pkgconfigdir = $(libdir)/pkgconfig
$(eval $(call directory,prefix,PREFIX,/usr/local))
$(eval $(call directory,bindir,BINDIR,$$(exec_prefix)/bin))
$(eval $(call directory,libdir,LIBDIR,$$(exec_prefix)/lib))
$(eval $(call directory,includedir,INCLUDEDIR,$$(prefix)/include))
$(eval $(call directory,mandir,MANDIR,$$(datarootdir)/man))

# Hosts get a library's flags from its own .pc file where it has one, and otherwise from ours.
own_flags = $(if $(call found,$(1)_REQUIRES),,$(call found,$(1)_$(2)))
INSTALL_FILES = \
    $(call assignments,prefix bindir libdir includedir man1dir pkgconfigdir BUILD VERSION MACOS OPENMP_LIBS) \
    $(foreach part,GSL MPI HDF5,$(part)_REQUIRES=$(call quote,$(call found,$(part)_REQUIRES)) \
        $(foreach kind,CFLAGS LIBS,$(part)_$(kind)=$(call quote,$(call own_flags,$(part),$(kind))))) \
    scripts/install-files

.PHONY: install uninstall dist
install: $(PROGRAMS)
	@LIBRARIES='$(LIBRARIES)' FORTRAN=$(call found,FORTRAN) PROGRAMS='$(notdir $(PROGRAMS))' $(INSTALL_FILES) install

uninstall:
	@LIBRARIES='$(basename $(basename $(wildcard *.pc.in)))' FORTRAN=yes PROGRAMS='csrd csrd-mpi' \
	    $(INSTALL_FILES) uninstall

# The last commit, without any changes made since.
dist:
	@mkdir -p $(BUILD)
	git archive --prefix=libcsrd-$(VERSION)/ -o $(BUILD)/libcsrd-$(VERSION).tar.gz HEAD

.PHONY: api-reference abi-baseline check-interface
api-reference:
	python3 scripts/api_reference.py >docs/api.md

# Only what the public headers reach counts, so opaque handles may change freely.
ABI_VIEW := --drop-private-types --no-architecture --no-corpus-path --no-comp-dir-path \
    --no-show-locs --no-elf-needed --drop-undefined-syms --headers-dir include/csrd
$(BUILD)/%.abi: $(BUILD)/%.so
	$(call say,ABI) abidw $(ABI_VIEW) --out-file $@ $<

abi-baseline: $(LIBRARIES:%=$(BUILD)/lib%.abi)
	cp $^ tests/release/

check-interface: $(LIBRARIES:%=$(BUILD)/lib%.abi) $(LIBRARIES:%=$(BUILD)/lib%.a)
	@tests/release/check-symbols $(BUILD) $(LIBRARIES)
	@for name in $(LIBRARIES:%=lib%.abi); do \
	    abidiff --suppr tests/release/opaque.suppr --no-added-syms \
	        tests/release/$$name $(BUILD)/$$name || exit 1; done
	@python3 scripts/api_reference.py | diff docs/api.md - || \
	    { echo "docs/api.md is out of date: run 'make api-reference'." >&2; false; }
