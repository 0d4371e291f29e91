# make bench-measurement: what measuring adds to a step.

.PHONY: bench-measurement
$(BUILD)/tests/bench/measurement: $(BUILD)/obj/tests/bench/measurement.o $(CORE)
	$(LINK) $^ $(CORE_LIBS)

bench-measurement: $(BUILD)/tests/bench/measurement
	@$<
