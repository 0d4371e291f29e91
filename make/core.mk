# libcsrd, the csrd command and the examples that need nothing else.

# $(call shared,NAME[,.VERSION]) is a shared library's file.
ifdef MACOS
shared = lib$(1)$(2).dylib
shared_flags = -dynamiclib -Wl,-install_name,@rpath/$(call shared,$(1),.$(MAJOR)) \
    -Wl,-compatibility_version,$(MAJOR).0.0 -Wl,-current_version,$(VERSION)
else
# dlclose must not unload a library, nor with it OpenMP, whose idle threads run its code.
STAY_LOADED := -Wl,-z,nodelete
shared = lib$(1).so$(2)
shared_flags = -shared -Wl,-soname,$(call shared,$(1),.$(MAJOR)) $(STAY_LOADED) \
    -Wl,--version-script=lib/symbols.map $(call found,VERSION_SCRIPT_FLAGS)
endif

# $(call library,NAME,OBJECTS,LIBRARIES[,PREREQUISITES]) makes the static and the shared library.
define library
LIBRARIES += $(1)
all install: $(BUILD)/lib$(1).a $(BUILD)/$(call shared,$(1))
$(BUILD)/lib$(1).a: $(2)
	$$(ARCHIVE)
$(BUILD)/$(call shared,$(1),.$(VERSION)): $(2) lib/symbols.map $(4)
	$$(LINK) $$(call shared_flags,$(1)) $(2) $(3)
$(BUILD)/$(call shared,$(1)): $(BUILD)/$(call shared,$(1),.$(VERSION))
	@ln -sf $$(<F) $$(@D)/$(call shared,$(1),.$(MAJOR)) && ln -sf $$(<F) $$@
endef

CORE_SOURCES := $(filter-out lib/mpi/% lib/h5md/%,$(wildcard lib/*.c lib/*/*.c lib/*/*/*.c))
CORE := $(BUILD)/libcsrd.a
CORE_SHARED := $(BUILD)/$(call shared,csrd)
$(BUILD)/obj/lib/%.o: PART_FLAGS += -Ilib -fPIC -fvisibility=hidden
$(eval $(call library,csrd,$(call objects,$(CORE_SOURCES)),$$(CORE_LIBS)))

# Everything but main(), so that tests and csrd-mpi can link it too.
COMMAND := $(BUILD)/obj/command.a
$(BUILD)/obj/src/%.o: PART_FLAGS += -Isrc -Ilib
$(COMMAND): $(call objects,$(filter-out src/main%.c,$(wildcard src/*.c src/*/*.c)))
	$(ARCHIVE)

PROGRAMS := $(BUILD)/csrd
all: $(BUILD)/csrd
$(BUILD)/csrd: $(BUILD)/obj/src/main.o $(COMMAND) $(CORE)
	$(LINK) $^ $(PART_LIBS) $(CORE_LIBS)

EXAMPLES := $(patsubst %.c,$(BUILD)/%,$(wildcard examples/*.c))
all: $(EXAMPLES)
$(BUILD)/examples/%: $(BUILD)/obj/examples/%.o $(CORE)
	$(LINK) $^ $(PART_LIBS) $(CORE_LIBS)
