# make bench-solutes: what point solutes and probes cost.

.PHONY: bench-solutes
$(BUILD)/tests/bench/solutes: $(BUILD)/obj/tests/bench/solutes.o $(CORE)
	$(LINK) $^ $(CORE_LIBS)

bench-solutes: $(BUILD)/tests/bench/solutes
	@$<
