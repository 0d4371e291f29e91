# Fuzzing the checkpoint loader with libFuzzer, from checkpoints that hold every kind of attachment.

FUZZ_SECONDS ?= 600
FUZZ_FLAGS := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all

.PHONY: fuzz fuzz-seeds sample-checkpoints
fuzz-seeds: $(BUILD)/tests/fuzz/seeds
	@mkdir -p $(BUILD)/corpus && $<

fuzz: fuzz-seeds
	@$(MAKE) --no-print-directory BUILD=$(BUILD)/fuzz CC=clang OPENMP=no \
	    CFLAGS='$(FUZZ_FLAGS) -fsanitize=fuzzer-no-link' $(BUILD)/fuzz/libcsrd.a
	clang $(LANGUAGE:-fopenmp=) -Itests -O2 -c tests/support/reseal.c -o $(BUILD)/fuzz/reseal.o
	clang $(LANGUAGE:-fopenmp=) -Itests $(FUZZ_FLAGS) -fsanitize=fuzzer tests/fuzz/load.c \
	    tests/fuzz/mutate.c $(BUILD)/fuzz/reseal.o $(BUILD)/fuzz/libcsrd.a $(GSL_LIBS) -lm \
	    -o $(BUILD)/fuzz/load
	$(BUILD)/fuzz/load -max_total_time=$(FUZZ_SECONDS) -len_control=0 -timeout=60 -malloc_limit_mb=256 \
	    -artifact_prefix=$(BUILD)/fuzz/ $(BUILD)/corpus

# Only for a release that is being made: one that is out keeps its samples for good.
SAMPLES := tests/data/checkpoints-$(basename $(VERSION))
SAMPLE_SEEDS := 2d-coated 2d-shapes 2d-watched 3d-suspension confined-beads driven-beads srd-strain
sample-checkpoints: fuzz-seeds
	mkdir $(SAMPLES) && cp $(SAMPLE_SEEDS:%=$(BUILD)/corpus/%.csrd) $(SAMPLES)
