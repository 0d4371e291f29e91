# make bench-bodies: what a suspension of spheres adds to a step.

.PHONY: bench-bodies
$(BUILD)/tests/bench/bodies: $(BUILD)/obj/tests/bench/bodies.o $(CORE)
	$(LINK) $^ $(CORE_LIBS)

bench-bodies: $(BUILD)/tests/bench/bodies
	@$<
