# Builds against a generated library, since src/beatforge.c needs a release's constants and tables.

LIBRARY ?= ../results/release/c
BUILD ?= build
CFLAGS ?= -std=c99 -O2 -Wall -Wextra -Wconversion -pedantic -Werror
SANITIZERS = -g -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
ROUNDS ?= 200

.PHONY: example test fuzz

example: $(BUILD)/events

test: $(BUILD)/test_stream
	$<

fuzz: $(BUILD)/fuzz
	$< $(ROUNDS)

$(BUILD)/events: package/examples/events.c
$(BUILD)/test_stream: tests/test_stream.c tests/check.h
$(BUILD)/fuzz: tests/fuzz.c tests/check.h
$(BUILD)/fuzz: CFLAGS += $(SANITIZERS)
$(BUILD)/events $(BUILD)/test_stream $(BUILD)/fuzz: $(LIBRARY)/beatforge.c
	mkdir -p $(BUILD)
	$(CC) $(CFLAGS) -I$(LIBRARY) $(filter %.c,$^) -lm -o $@
