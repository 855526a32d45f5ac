# `make help` lists the targets.

VERSION ?= $(shell git describe --tags --match 'v[0-9]*' --dirty 2>/dev/null | sed 's/^v//' | grep . || \
	echo 0.0.0-$$(git log -1 --format=%cd.%h --date=format:%Y%m%d 2>/dev/null || echo devel))
PREFIX ?= $(if $(filter 0,$(shell id -u)),/usr/local,$(HOME)/.local)
BINDIR ?= $(PREFIX)/bin
COMMANDS = $(notdir $(wildcard cmd/*))
LDFLAGS = -X github.com/cyclemark/cyclemark/internal/version.linked=$(VERSION)
# One set of tags for every check, since each set compiles gocv anew.
# Tests wait for servers and browsers, so three packages at once keep two cores busy.
TESTFLAGS = -p 3 -timeout 20m
# These start first, so that none is left to run alone at the end.
SLOWEST = ./sync ./extract ./ledger ./media
OPENCV_TAGS = gocv,matprofile
# Those with a file that needs the tags. `make lint` has the rest.
OPENCV_PACKAGES = $(sort $(dir $(shell grep -rl --include='*.go' --exclude-dir=.tools '^//go:build.*gocv' .)))
# Homebrew keeps a versioned formula out of pkg-config's own folders.
ifneq ($(shell command -v brew),)
export PKG_CONFIG_PATH := $(shell brew --prefix)/opt/opencv@4/lib/pkgconfig:$(PKG_CONFIG_PATH)
endif

.PHONY: build opencv setup demo cluster test test-browser test-purego test-ffmpeg9 test-opencv fuzz lint experiments bench samples install uninstall dist check-slow check-api check-module clean help

build: ## build the commands into bin/
	go build -ldflags '$(LDFLAGS)' -o bin/ ./cmd/...

opencv: ## build the commands with OpenCV, which can align a filmed screen
	@scripts/setup.sh ffmpeg opencv
	go build -tags gocv -ldflags '$(LDFLAGS)' -o bin/ ./cmd/...

setup: ## install ffmpeg, if it is missing
	@scripts/setup.sh ffmpeg

demo: setup build ## issue a sample to three people, leak a piece, and trace it
	@scripts/demo.sh

cluster: build ## run PostgreSQL, a bucket, a server, two workers and nginx, with their data in cluster/
	@scripts/setup.sh ffmpeg postgresql seaweedfs nginx
	@scripts/cluster.sh

test: ## run the tests, which start PostgreSQL, Mailpit, SeaweedFS and nginx servers of their own
	@scripts/setup.sh ffmpeg mediainfo postgresql pgbouncer nginx mailpit seaweedfs
	go test $(TESTFLAGS) $(SLOWEST) ./...
	@$(MAKE) --no-print-directory test-browser

test-browser: ## test the server's pages and the lab's report in Chromium, and the player in Firefox
	@scripts/setup.sh ffmpeg chromium firefox js mailpit
	go test $(TESTFLAGS) -tags browser -run 'Chromium|Firefox' ./cmd/...

test-purego: ## test the vector kernels' pure Go twins
	go test -tags purego ./internal/dsp/...

test-ffmpeg9: ## test the decoding and splicing of streams under ffmpeg 9
	@scripts/setup.sh ffmpeg9
	PATH="$(CURDIR)/.tools/ffmpeg/bin:$$PATH" go test ./media/conform ./ledger/internal/stream/internal/pack
	PATH="$(CURDIR)/.tools/ffmpeg/bin:$$PATH" go test ./ledger/internal/stream -run 'OwnChoice|OtherClients'

test-opencv: ## build, lint and test what needs OpenCV
	@scripts/setup.sh ffmpeg opencv lint
	go build -tags $(OPENCV_TAGS) ./...
	.tools/golangci-lint run --allow-parallel-runners --build-tags $(OPENCV_TAGS) $(OPENCV_PACKAGES)
	go test -tags $(OPENCV_TAGS) ./cvmat/... ./sync/internal/features/...

fuzz: setup ## run every fuzz target briefly, or for FUZZ=5m each
	@scripts/fuzz.sh $(FUZZ)

lint: ## run golangci-lint and go vet, and ESLint and TypeScript on the pages' scripts
	@scripts/setup.sh lint
	.tools/golangci-lint run --allow-parallel-runners --build-tags browser ./...
	go vet ./...
	scripts/lint-js.sh

experiments: setup build ## run a small experiment on samples/, into results/
	bin/wmlab run --fresh --experiment experiments/samples.toml --out results samples/landscape.mp4 samples/music.mp3 samples/speech.wav

bench: setup build ## measure speed and memory beside plain ffmpeg; BENCH=-h lists the options
	go run ./scripts/bench $(BENCH)

samples: setup ## generate samples/ again
	go run ./samples/generate samples

install: build ## install the commands and their completions below PREFIX
	scripts/install.sh bin '$(DESTDIR)$(BINDIR)' '$(DESTDIR)$(PREFIX)'
ifeq ($(DESTDIR),)
	@case ":$$PATH:" in *':$(BINDIR):'*) ;; *) echo 'Add $(BINDIR) to your PATH.' ;; esac
	@scripts/setup.sh ffmpeg || echo 'Until ffmpeg is installed, only PCM WAV files can be used.'
endif

uninstall: ## remove what `make install` installed
	for name in $(COMMANDS); do \
		rm -f '$(DESTDIR)$(BINDIR)'/$$name \
			'$(DESTDIR)$(PREFIX)'/share/bash-completion/completions/$$name \
			'$(DESTDIR)$(PREFIX)'/share/zsh/site-functions/_$$name \
			'$(DESTDIR)$(PREFIX)'/share/fish/vendor_completions.d/$$name.fish; \
	done

dist: ## build archives and .deb packages into dist/; TARGETS=linux/amd64 builds one
	scripts/dist.sh '$(VERSION)' $(TARGETS)

check-slow: fuzz test-ffmpeg9 test-opencv ## run the checks that CI has no time for
	go test -tags $(OPENCV_TAGS) -run Reference ./extract

check-api: ## fail on a change that breaks the exported API of a release
	@scripts/check-api.sh

check-module: setup ## use the last commit as a library from another module
	scripts/check-module.sh

clean: ## remove everything that was built
	rm -rf bin dist demo results .tools

help: ## list the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "%-14s %s\n", $$1, $$2 }' Makefile
