# Builds against a generated library, since src/beatforge.c needs a release's constants and tables.

LIBRARY ?= ../results/release/c
BUILD ?= build
CFLAGS ?= -std=c99 -O2 -Wall -Wextra -Wconversion -pedantic -Werror

.PHONY: example test

example: $(BUILD)/beats

test: $(BUILD)/test_stream
	$<

$(BUILD)/beats: examples/main.c $(LIBRARY)/beatforge.c
$(BUILD)/test_stream: tests/test_stream.c $(LIBRARY)/beatforge.c
$(BUILD)/beats $(BUILD)/test_stream:
	mkdir -p $(BUILD)
	$(CC) $(CFLAGS) -Iinclude $^ -lm -o $@
