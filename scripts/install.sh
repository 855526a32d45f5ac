#!/bin/sh
# Copies built commands into BINDIR, and their shell completions below PREFIX.
#
#   scripts/install.sh BUILT BINDIR PREFIX [RUNNABLE]
#
# RUNNABLE holds the same commands built for this machine, if BUILT does not.
set -eu
built=$1 bindir=$2 share=$3/share runnable=${4:-$1}
bash=$share/bash-completion/completions zsh=$share/zsh/site-functions fish=$share/fish/vendor_completions.d
umask 022

mkdir -p "$bindir" "$bash" "$zsh" "$fish"
for file in "$built"/cyclemark "$built"/wm*; do
	name=$(basename "$file")
	install -m 755 "$file" "$bindir/$name"
	"$runnable/$name" --completion bash >"$bash/$name"
	"$runnable/$name" --completion zsh >"$zsh/_$name"
	"$runnable/$name" --completion fish >"$fish/$name.fish"
done
