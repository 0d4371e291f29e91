# The paper's heat and diffusion measurements, short enough for a first look.

.PHONY: demo
demo: $(BUILD)/csrd
	@$(BUILD)/csrd measure heat --steps 8000
	@echo
	@$(BUILD)/csrd measure diffusion --steps 3000
