PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
CARGO ?= cargo
# TARGET=aarch64-unknown-linux-gnu cross-builds.
BUILDS := $(or $(CARGO_TARGET_DIR),target)
HOST_OUT := $(BUILDS)/release
OUT := $(BUILDS)$(if $(TARGET),/$(TARGET))/release
# Only `cargo install` needs a launcher with the library inside, which takes a second build.
RELEASE := --release --no-default-features
ARM := aarch64-unknown-linux-gnu
DRIVERS ?= llvmpipe mesa25 zink softpipe virgl
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
# The system's libraries that the directory lib/bindery stands in for.
REPLACED := libGL.so.1 libEGL.so.1 libGLESv2.so.2 libGLESv1_CM.so.1 libOpenGL.so.0
WITH_DISPLAY := xvfb-run -a -s '-screen 0 1280x1024x24 -noreset'
SOURCES := $(shell find src build -type f) build.rs Cargo.toml Cargo.lock cbindgen.toml docs/rules.md packaging/pytest_bindery.py

.PHONY: all host demo test test-aarch64 test-install test-tools drivers lint conformance differential programs bench
.PHONY: examples pictures headers command-table install uninstall deb clean

all: $(OUT)/libbindery.so.0

# Only changed sources call cargo, so that `sudo make install` works where root has none.
$(OUT)/libbindery.so $(OUT)/bindery &: $(SOURCES)
	$(if $(TARGET),tools/cross $(TARGET)) $(CARGO) build $(RELEASE) $(if $(TARGET),--target $(TARGET))
	@touch $(OUT)/libbindery.so $(OUT)/bindery

$(OUT)/libbindery.so.0: $(OUT)/libbindery.so $(OUT)/bindery
	ln -sf libbindery.so $@

# The launcher that runs here, which writes the man page and the completions.
host: all
	$(if $(TARGET),@$(MAKE) --no-print-directory all TARGET=)

examples:
	@tools/need demo
	@$(MAKE) --no-print-directory all
	for name in terrain water landscape particles; do \
		$(CC) -g -Wall -Wextra -Werror examples/$$name.c -o $(OUT)/$$name -lEGL -lGL || exit; done

demo: examples
	@printf '\n== A buffer mistake\n'
	$(OUT)/bindery run --quiet -- $(OUT)/terrain
	@printf '\n== A failed shader\n'
	$(OUT)/bindery run --quiet -- $(OUT)/water
	@printf '\n== An overrun inside a shader\n'
	$(OUT)/bindery run --quiet --mode strict -- $(OUT)/particles
	@printf '\n== A black screen\n'
	$(OUT)/bindery run --quiet --why --html $(OUT)/landscape.html -- $(OUT)/landscape
	@printf '\nIts frame, step by step: $(OUT)/landscape.html\n'

pictures: examples
	@tools/need test
	tools/pictures.py $(OUT) docs/pictures

test:
	@tools/need test
	@$(MAKE) --no-print-directory all
	$(WITH_DISPLAY) $(CARGO) test
	$(WITH_DISPLAY) tools/conformance.py --library $(OUT)/libbindery.so --every 6 fast verify check
	$(WITH_DISPLAY) tools/conformance.py --library $(OUT)/libbindery.so --pictures --match debug check strict
	tools/conformance.py --library $(OUT)/libbindery.so --driverless fast check strict

# The C suites under QEMU, on Debian's arm64 Mesa. ARGS chooses tests, and EVERY thins their long lists out.
test-aarch64:
	@tools/need aarch64
	@$(MAKE) --no-print-directory all TARGET=$(ARM)
	BINDERY_TEST_EVERY=$(or $(EVERY),1) $(WITH_DISPLAY) tools/on aarch64 $(CARGO) test --test suite -- --nocapture $(or $(ARGS),$(EMULATED))

EMULATED := machine:: conformance:: mistakes:: differential:: hard_life:: unharmed:: shaders:: loading:: interposing:: \
	driverless:: stand_in:: client_memory:: launcher::the_summary launcher::only_error install::the_package

test-install:
	@tools/need test
	$(CARGO) test --test suite -- --ignored install::from_a_git_url

# The tools that are too large for `make test`: lintian, Go, Mono, .NET, new Pythons, nextest and a SARIF validator.
test-tools:
	@tools/need test
	@tools/need tools
	$(WITH_DISPLAY) $(CARGO) test --test suite -- --ignored $(or $(ARGS),toolchains::)

drivers: all
	@tools/need drivers
	failed=; for driver in $(DRIVERS); do \
		DIFFERENTIAL_CALLS=$(or $(CALLS),200000) $(WITH_DISPLAY) tools/on $$driver $(CARGO) test --test suite -- --nocapture \
			$(or $(ARGS),machine:: conformance:: mistakes:: hearing:: why::each_stage differential:: --skip no_driver --skip driverless_in) || failed="$$failed $$driver"; \
	done; test -z "$$failed" || { echo "failed on:$$failed"; exit 1; }

lint:
	@tools/need lint
	$(CARGO) fmt --check
	$(CARGO) clippy --all-targets -- -D warnings
	clang-format --dry-run --Werror $$(find tests-c examples -name '*.[ch]' -o -name '*.cc')
	shellcheck tools/need tools/unpack tools/cross tools/on tools/deb tools/fetch .ci/run
	flake8 --max-line-length 120 tools tests-c packaging
	mypy --strict --ignore-missing-imports --cache-dir $(BUILDS)/mypy tools packaging
	luacheck --quiet --std luajit+love tools/love
	NODE_PATH=/usr/share/nodejs eslint --format unix --no-eslintrc --config tools/eslint.json src/bin/bindery

conformance: all
	@tools/need test
	$(WITH_DISPLAY) tools/conformance.py --library $(OUT)/libbindery.so $(or $(ARGS),fast verify check strict)
	$(if $(ARGS),,$(WITH_DISPLAY) tools/conformance.py --library $(OUT)/libbindery.so --shaders strict)
	$(if $(ARGS),,$(WITH_DISPLAY) tools/conformance.py --library $(OUT)/libbindery.so --pictures check strict)

differential: all
	@tools/need test
	DIFFERENTIAL_CALLS=$(or $(CALLS),10000000) $(CARGO) test --test suite -- --nocapture $(or $(ARGS),differential)

programs: all
	@tools/need programs
	$(WITH_DISPLAY) tools/programs.py --library $(OUT)/libbindery.so $(ARGS)

bench: all
	@tools/need programs
	$(CARGO) test $(RELEASE) --lib bench_ -- --ignored --nocapture
	$(WITH_DISPLAY) tools/bench.py --library $(OUT)/libbindery.so $(ARGS)

headers: all
	cp "$$(dirname "$$(ls -t $(OUT)/build/bindery-*/out/commands.txt | head -n 1)")"/*.h include/

command-table: all
	cp "$$(ls -t $(OUT)/build/bindery-*/out/commands.txt | head -n 1)" build/

ROOT = $(DESTDIR)$(PREFIX)
LIB = $(DESTDIR)$(LIBDIR)
FILL = sed 's|@PREFIX@|$(PREFIX)|; s|@LIBDIR@|$(LIBDIR)|; s|@PC_LIBDIR@|$(subst $(PREFIX)/,$${prefix}/,$(LIBDIR))|; s|@VERSION@|$(VERSION)|'
# Under /usr, Debian's zsh looks in a directory of its own.
ZSH_FUNCTIONS ?= $(if $(and $(filter /usr,$(PREFIX)),$(wildcard /etc/debian_version)),vendor-completions,site-functions)
COMPLETIONS = bash:bash-completion/completions/bindery zsh:zsh/$(ZSH_FUNCTIONS)/_bindery fish:fish/vendor_completions.d/bindery.fish

install: host
	install -Dm755 $(OUT)/bindery "$(ROOT)/bin/bindery"
	install -Dm644 $(OUT)/libbindery.so "$(LIB)/libbindery.so.$(VERSION)"
	install -d "$(LIB)/bindery"
	ln -sf libbindery.so.$(VERSION) "$(LIB)/libbindery.so.0"
	ln -sf libbindery.so.0 "$(LIB)/libbindery.so"
	for name in $(REPLACED); do ln -sf ../libbindery.so.0 "$(LIB)/bindery/$$name"; ln -sf $$name "$(LIB)/bindery/$${name%.*}"; done
	install -Dm644 -t "$(ROOT)/include" include/bindery.h include/bindery_gl.h
	install -Dm644 -t "$(ROOT)/share/doc/bindery" README.md LICENSE-*
	install -Dm644 -t "$(ROOT)/share/doc/bindery/docs" docs/*.md
	install -Dm644 -t "$(ROOT)/share/doc/bindery/docs/pictures" docs/pictures/*.png
	install -Dm644 -t "$(ROOT)/share/bindery" packaging/pytest_bindery.py
	$(FILL) packaging/bindery.pc.in | install -Dm644 /dev/stdin "$(LIB)/pkgconfig/bindery.pc"
	for name in config config-version; do \
		$(FILL) packaging/bindery-$$name.cmake.in | install -Dm644 /dev/stdin "$(LIB)/cmake/bindery/bindery-$$name.cmake"; done
	$(HOST_OUT)/bindery man | install -Dm644 /dev/stdin "$(ROOT)/share/man/man1/bindery.1"
	for pair in $(COMPLETIONS); do \
		$(HOST_OUT)/bindery completions $${pair%%:*} | install -Dm644 /dev/stdin "$(ROOT)/share/$${pair#*:}"; done

uninstall:
	rm -f "$(ROOT)/bin/bindery" "$(ROOT)/include/bindery.h" "$(ROOT)/include/bindery_gl.h" "$(ROOT)/share/man/man1/bindery.1"
	rm -f "$(LIB)/libbindery.so" "$(LIB)/libbindery.so.0" "$(LIB)/libbindery.so.$(VERSION)" "$(LIB)/pkgconfig/bindery.pc"
	rm -rf "$(LIB)/bindery" "$(LIB)/cmake/bindery" "$(ROOT)/share/doc/bindery" "$(ROOT)/share/bindery"
	for pair in $(COMPLETIONS); do rm -f "$(ROOT)/share/$${pair#*:}"; done

ARCHITECTURE = $(if $(filter aarch64%,$(or $(TARGET),$(shell uname -m))),arm64,amd64)

deb: all
	@tools/need deb
	rm -rf $(OUT)/deb
	$(MAKE) --no-print-directory install DESTDIR="$(abspath $(OUT)/deb)" PREFIX=/usr LIBDIR=/usr/lib ZSH_FUNCTIONS=vendor-completions
	CARGO=$(CARGO) tools/deb $(OUT)/deb $(ARCHITECTURE) $(VERSION) $(BUILDS)/bindery_$(VERSION)_$(ARCHITECTURE).deb

clean:
	$(CARGO) clean
