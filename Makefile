# make run | test | check | bench. The library itself needs no build: include pint.h.
BUILD ?= build
CFLAGS ?= -O2
WARNINGS := -Wall -Wextra -Wpedantic
HEADERS := pint.h $(wildcard pint/*.h pint/*/*.h)

# $(call accepted,FLAGS): the flags, if the compiler can build a program with them.
accepted = $(shell mkdir -p $(BUILD) && echo 'int main(void) { return 0; }' | \
	$(CC) $(1) -x c - -o $(BUILD)/probe$$$$ 2>/dev/null && rm $(BUILD)/probe$$$$ && echo $(1))
OPENMP ?= $(call accepted,-fopenmp)
TUNED ?= -O3 $(call accepted,-march=native) $(call accepted,-ffp-contract=fast) $(OPENMP)

TESTS ?= $(filter-out tests/check.c tests/implementation.c,$(wildcard tests/*.c))
TEST_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,tests/check.c tests/implementation.c $(TESTS))

.PHONY: run test unit bench clean always

run: $(BUILD)/solve
	$< --problem heat --nx 1023 --u0 chirp --t-end 0.1 --steps 65536 --scheme be --method parareal --check

test: unit

# The C suite alone. ONLY=--quick or ONLY=part_of_a_name picks among the tests.
unit: $(BUILD)/tests/run
	$< $(ONLY)

$(BUILD)/tests/run: $(TEST_OBJECTS)
	$(CC) $(CFLAGS) $(OPENMP) -pthread $^ -o $@ $(LDLIBS) -lm

$(BUILD)/tests/%.o: tests/%.c $(HEADERS) $(wildcard tests/*.h) $(BUILD)/tests/test_list.h
	$(CC) -std=c99 $(WARNINGS) $(CFLAGS) $(OPENMP) -I. -I$(BUILD)/tests -c $< -o $@

$(BUILD)/tests/test_list.h: always
	@mkdir -p $(@D) && sh tests/list.sh $@ $(TESTS)

bench: $(BUILD)/bench/methods
	$<

$(BUILD)/bench/methods: bench/methods.c bench/baselines.c $(wildcard bench/*.h) $(HEADERS)
	@mkdir -p $(@D)
	$(CC) -std=c99 $(WARNINGS) $(TUNED) -I. $(filter %.c,$^) -o $@ -lm

clean:
	rm -rf $(BUILD)
