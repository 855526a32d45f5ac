#!/bin/sh
# Installs the named components, unless they are there already.
#
#   scripts/setup.sh [ffmpeg] [ffmpeg9] [mediainfo] [postgresql] [pgbouncer] [nginx] [mailpit] [seaweedfs] [chromium] [firefox] [opencv] [lint] [js] [apidiff] [zip]      (default: ffmpeg)
#
# System packages come from apt-get, as root or through sudo, or from Homebrew.
# Mailpit, SeaweedFS and a second ffmpeg come from conda-forge, through micromamba, into .tools/.
# Where that does not work, it prints the command to run and fails.
set -eu

LINT_VERSION=2.15.0
FFMPEG9_VERSION=9.0.2
MAILPIT_VERSION=1.30.1
SEAWEEDFS_VERSION=4.18
APIDIFF_VERSION=v0.0.0-20261211212107-2c960c75c82f
root=$(cd "$(dirname "$0")/.." && pwd)

has() { command -v "$1" >/dev/null 2>&1; }

# Homebrew keeps a versioned formula out of pkg-config's own folders.
if has brew; then
	PKG_CONFIG_PATH=$(brew --prefix)/opt/opencv@4/lib/pkgconfig:${PKG_CONFIG_PATH:-}
	export PKG_CONFIG_PATH
fi

# Ubuntu's Chromium is a stub that does nothing where snaps cannot run.
runs() { "$1" --version >/dev/null 2>&1; }

exists() {
	for path; do
		[ ! -e "$path" ] || return 0
	done
	return 1
}

present() {
	case $1 in
	ffmpeg) has ffmpeg && has ffprobe ;;
	ffmpeg9) ffmpeg -version 2>/dev/null | grep -q '^ffmpeg version n\{0,1\}9\.' || exists "$root/.tools/ffmpeg/conda-meta/ffmpeg-$FFMPEG9_VERSION"-*.json ;;
	zip | mediainfo) has "$1" ;;
	postgresql) has initdb || exists /usr/lib/postgresql/*/bin/initdb /opt/homebrew/opt/postgresql*/bin/initdb /usr/local/opt/postgresql*/bin/initdb ;;
	pgbouncer | nginx) has "$1" || exists "/usr/sbin/$1" ;;
	mailpit) has mailpit || exists "$root/.tools/mailpit/conda-meta/mailpit-$MAILPIT_VERSION"-*.json ;;
	seaweedfs) has weed || exists "$root/.tools/seaweedfs/conda-meta/seaweedfs-$SEAWEEDFS_VERSION"-*.json ;;
	chromium) runs chromium || runs chromium-browser || runs google-chrome ;;
	opencv) has c++ && has pkg-config && pkg-config --exists opencv4 ;;
	lint) "$root/.tools/golangci-lint" version 2>/dev/null | grep -q "version $LINT_VERSION " ;;
	firefox) runs firefox-esr || runs firefox ;;
	node) has node && has npm ;;
	js) cmp -s "$root/scripts/js/package-lock.json" "$root/.tools/js/installed.json" ;;
	apidiff) go version -m "$root/.tools/apidiff" 2>/dev/null | grep -q "$APIDIFF_VERSION" ;;
	*)
		echo "setup: unknown component '$1': choose from ffmpeg, ffmpeg9, mediainfo, postgresql, pgbouncer, nginx, mailpit, seaweedfs, chromium, firefox, opencv, lint, js, apidiff, zip" >&2
		exit 2
		;;
	esac
}

# packages MANAGER COMPONENT
packages() {
	case $1:$2 in
	apt-get:opencv) echo libopencv-dev pkg-config g++ ;;
	apt-get:firefox) echo firefox-esr ;;
	brew:node) echo node ;;
	*:node) echo nodejs npm ;;
	brew:mediainfo) echo media-info ;;
	brew:opencv) echo opencv@4 pkg-config ;;
	dnf:postgresql) echo postgresql-server ;;
	dnf:opencv) echo opencv-devel pkgconf gcc-c++ ;;
	pacman:opencv) echo opencv pkgconf gcc ;;
	apk:opencv) echo opencv-dev pkgconf g++ ;;
	*) echo "$2" ;;
	esac
}

ask_user() {
	printf 'setup: missing:%s. %s\n\n    %s\n\n' "$missing" "$1" "$2" >&2
	exit 1
}

install_with_apt() {
	manual="apt-get update && apt-get install -y$1"
	if [ "$(id -u)" = 0 ]; then
		as_root=
	elif has sudo && { sudo -n true 2>/dev/null || { [ -t 0 ] && sudo -v; }; }; then
		as_root=sudo
	elif has sudo; then
		ask_user "Run this, then try again:" "sudo sh -c '$manual'"
	else
		ask_user "Run this as root, then try again:" "$manual"
	fi
	echo "setup: installing$1" >&2
	# One unreachable third-party source fails the update, yet the install may work.
	$as_root apt-get update -qq || true
	# shellcheck disable=SC2086 # a list of words
	$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
		-o DPkg::Lock::Timeout=120 $1 >/dev/null ||
		ask_user "The install failed. Mend the cause above, and run this as root:" "$manual"
}

# install_with_micromamba PACKAGE VERSION PROGRAM
install_with_micromamba() {
	if ! has micromamba; then
		missing=" $1"
		ask_user "Put $3 on the PATH, or install micromamba and try again:" \
			"https://mamba.readthedocs.io/en/latest/installation/micromamba-installation.html"
	fi
	echo "setup: installing $1 $2 into .tools/" >&2
	rm -rf "$root/.tools/$1"
	micromamba create -y -q -p "$root/.tools/$1" --override-channels -c conda-forge "$1=$2" >&2
}

install_packages() {
	manager=none
	for candidate in apt-get brew dnf pacman apk winget; do
		if has $candidate; then
			manager=$candidate
			break
		fi
	done
	if [ $manager = none ] && [ "$(uname -s)" = Darwin ]; then
		manager=brew
	fi
	list=
	for component in $missing; do
		list="$list $(packages $manager "$component")"
	done
	# shellcheck disable=SC2086 # a list of words
	case $manager in
	apt-get) install_with_apt "$list" ;;
	brew)
		has brew || ask_user "Install Homebrew (https://brew.sh), then run:" "brew install$list"
		brew install $list
		;;
	dnf) ask_user "Run this, then try again:" "sudo dnf install$list" ;;
	pacman) ask_user "Run this, then try again:" "sudo pacman -S$list" ;;
	apk) ask_user "Run this as root, then try again:" "apk add$list" ;;
	winget) ask_user "Run this, then try again in a new shell:" "winget install$list" ;;
	*) ask_user "No known package manager was found. Put these on PATH:" "${list# }" ;;
	esac
}

[ $# -gt 0 ] || set -- ffmpeg
missing=
for component in "$@"; do
	if present "$component"; then
		continue
	elif [ "$component" = lint ]; then
		echo "setup: building golangci-lint $LINT_VERSION into .tools/" >&2
		GOBIN=$root/.tools go install "github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$LINT_VERSION"
	elif [ "$component" = js ]; then
		"$0" node
		echo "setup: installing ESLint, TypeScript and axe-core into .tools/js/" >&2
		mkdir -p "$root/.tools/js"
		cp "$root"/scripts/js/package*.json "$root/.tools/js/"
		(cd "$root/.tools/js" && npm ci --ignore-scripts --legacy-peer-deps --no-audit --no-fund --loglevel error >&2 && cp package-lock.json installed.json)
	elif [ "$component" = ffmpeg9 ]; then
		install_with_micromamba ffmpeg $FFMPEG9_VERSION "ffmpeg 9"
	elif [ "$component" = mailpit ]; then
		install_with_micromamba mailpit $MAILPIT_VERSION mailpit
	elif [ "$component" = seaweedfs ]; then
		install_with_micromamba seaweedfs $SEAWEEDFS_VERSION weed
	elif [ "$component" = apidiff ]; then
		echo "setup: building apidiff into .tools/" >&2
		GOBIN=$root/.tools go install "golang.org/x/exp/cmd/apidiff@$APIDIFF_VERSION"
	else
		missing="$missing $component"
	fi
done
[ -z "$missing" ] || install_packages
for component in $missing; do
	present "$component" || {
		echo "setup: $component was installed, but is not on the PATH or does not run" >&2
		exit 1
	}
done
