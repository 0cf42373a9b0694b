# make run | test | check | bench | gallery | dist | install. The library itself needs no build: include pint.h.
BUILD ?= build
CFLAGS ?= -O2
MPICC ?= mpicc
PREFIX ?= /usr/local
VERSION = $(shell sed -n 's/^.define PINT_VERSION "\(.*\)"/\1/p' pint/core/config.h)
SOURCES := pint.h pint examples tests bench docs LICENSE README.md Makefile CMakeLists.txt .package .ci \
	.clang-format .clang-tidy .shellcheckrc
WARNINGS := -Wall -Wextra -Wpedantic
HEADERS := pint.h $(wildcard pint/*.h pint/*/*.h)

# $(call accepted,FLAGS): the flags, if the compiler can build a program with them.
accepted = $(shell mkdir -p $(BUILD) && echo 'int main(void) { return 0; }' | \
	$(CC) $(1) -x c - -o $(BUILD)/probe$$$$ 2>/dev/null && rm $(BUILD)/probe$$$$ && echo $(1))
# Each probes on its first use, and then keeps the answer.
OPENMP ?= $(eval OPENMP := $(call accepted,-fopenmp))$(OPENMP)
NATIVE ?= $(eval NATIVE := $(call accepted,-march=native) $(call accepted,-ffp-contract=fast))$(NATIVE)
TUNED ?= -O3 $(NATIVE) $(OPENMP)
COMPILE = $(CC) -std=c99 $(WARNINGS) -I.

EXAMPLES := $(patsubst %.c,$(BUILD)/%,$(filter-out examples/solve.c,$(wildcard examples/*.c)))
TESTS ?= $(filter-out tests/check.c tests/implementation.c,$(wildcard tests/*.c))
TEST_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,tests/check.c tests/implementation.c $(TESTS))

.PHONY: run test unit check bench bench-mpi gallery figures dist install clean always

run: $(BUILD)/solve
	$< --problem heat --nx 1023 --u0 chirp --t-end 0.1 --steps 65536 --scheme be --method parareal --check

$(BUILD)/solve-mpi $(BUILD)/examples/mpi/% $(BUILD)/bench/mpi/%: COMPILE = $(MPICC) -std=c99 $(WARNINGS) -I. -DSOLVE_MPI

$(BUILD)/solve $(BUILD)/solve-mpi: examples/solve.c $(wildcard examples/*/*.h) bench/timing.h $(HEADERS)
	@mkdir -p $(@D)
	$(COMPILE) $(TUNED) $< -o $@ $(LDLIBS) -lm

# The examples share one build of the implementation, which its guards then leave out of each.
GUARDS = $(shell sed -n 's/^.define \(PINT_[A-Z0-9_]*_C_\)$$/-D\1/p' $(HEADERS))
$(BUILD)/examples/%: examples/%.c $(BUILD)/pint.o $(wildcard examples/*/*.h)
	@mkdir -p $(@D)
	@$(COMPILE) $(CFLAGS) $(OPENMP) $(GUARDS) -pthread $< $(BUILD)/pint.o -o $@ $(LDLIBS) -lm

$(BUILD)/pint.o: $(HEADERS)
	@mkdir -p $(@D)
	$(CC) -std=c99 $(WARNINGS) $(CFLAGS) $(OPENMP) -DPINT_IMPLEMENTATION -x c -c pint.h -o $@

test: $(BUILD)/tests/run $(BUILD)/solve $(EXAMPLES)
	@sh tests/test.sh $^

# FULL=1 runs the slow tests too. ONLY=part_of_a_name picks among the jobs.
check:
	@BUILD='$(BUILD)' FULL='$(FULL)' sh tests/check.sh $(ONLY)

# The C suite alone. ONLY=--quick or ONLY=part_of_a_name picks among the tests.
unit: $(BUILD)/tests/run
	$(EMULATOR) $< $(ONLY)

$(BUILD)/tests/run: $(TEST_OBJECTS)
	$(CC) $(CFLAGS) $(OPENMP) -pthread $^ -o $@ $(LDLIBS) -lm

# The tests themselves take longer to optimise than to run.
$(BUILD)/tests/%.o: tests/%.c $(HEADERS) $(wildcard tests/*.h) $(BUILD)/tests/test_list.h
	$(COMPILE) $(CFLAGS) $(if $(findstring /test_,$<),-O0) $(OPENMP) -I$(BUILD)/tests -c $< -o $@

$(BUILD)/tests/test_list.h: always
	@mkdir -p $(@D) && sh tests/list.sh $@ $(TESTS)

ROWS := methods driven peers corrections own_problem methods-O2 methods-float
bench: $(addprefix $(BUILD)/bench/,$(ROWS) choices transforms solves)
	@cd $(BUILD)/bench && export OPENBLAS_NUM_THREADS=1 && ./methods && ./driven driven.svg && \
		for program in $(wordlist 3,7,$(ROWS)) 'methods --sizes' choices transforms solves; do ./$$program || exit; done
	@if command -v $(MPICC) >/dev/null; then $(MAKE) bench-mpi; else echo "No $(MPICC): ranks are skipped"; fi

bench-mpi: $(addprefix $(BUILD)/,bench/mpi/black_box bench/mpi/scaling examples/mpi/heat2d)
	sh bench/mpi/run.sh $(BUILD)

# A benchmark is compared with its peer library, if that is installed.
PEER_transforms := -include fftw3.h -lfftw3
PEER_solves := -include lapacke.h -include cblas.h -llapacke -lblas
PEER_driven := -include cvode/cvode.h -lsundials_cvode -lsundials_nvecserial
BENCH := bench/baselines.c bench/radau_loop.c $(wildcard bench/*.h) $(HEADERS)
$(BUILD)/bench/%: bench/%.c $(BENCH)
	@mkdir -p $(@D)
	$(COMPILE) $(TUNED) $(filter %.c,$^) -o $@ $(if $(call accepted,$(PEER_$*)),-DHAVE_PEER $(filter -l%,$(PEER_$*))) -lm

FLAGS_O2 = -O2 $(OPENMP) -DBUILD_NAME='", bare -O2"'
FLAGS_float = $(TUNED) -DPINT_FLOAT -DBUILD_NAME='", float"'
$(BUILD)/bench/methods-%: bench/methods.c $(BENCH)
	@mkdir -p $(@D)
	$(COMPILE) $(FLAGS_$*) $(filter %.c,$^) -o $@ -lm

gallery: $(BUILD)/gallery/gallery
	cd $(<D) && ./gallery && echo "Open $(<D)/index.html"

$(BUILD)/gallery/gallery: $(wildcard examples/gallery/* examples/plot/*.h) $(HEADERS)
	@mkdir -p $(@D)
	$(COMPILE) -O1 examples/gallery/gallery.c -o $@ -lm

# Those that the docs show.
figures: gallery
	for name in parareal multigrid paradiag deferred paraexp schwarz tents; do \
		cp $(BUILD)/gallery/$$name.svg docs/figures || exit; done

dist:
	@mkdir -p $(BUILD)/dist
	sh .package/amalgamate.sh >$(BUILD)/dist/pint.h
	rm -rf $(BUILD)/dist/pint-$(VERSION) && mkdir $(BUILD)/dist/pint-$(VERSION)
	cp -R $(SOURCES) $(BUILD)/dist/pint-$(VERSION)
	cd $(BUILD)/dist && tar -c -z -f pint-$(VERSION).tar.gz pint-$(VERSION) && rm -r pint-$(VERSION)

install: root = $(DESTDIR)$(PREFIX)
install:
	mkdir -p "$(root)/include" "$(root)/share/pkgconfig" "$(root)/share/cmake/pint"
	cp -R pint.h pint "$(root)/include"
	cp .package/pintConfig.cmake "$(root)/share/cmake/pint"
	sed s/@PROJECT_VERSION@/$(VERSION)/ .package/pintConfigVersion.cmake.in >"$(root)/share/cmake/pint/pintConfigVersion.cmake"
	sed s/@PROJECT_VERSION@/$(VERSION)/ .package/pint.pc.in >"$(root)/share/pkgconfig/pint.pc"

clean:
	rm -rf $(BUILD)
