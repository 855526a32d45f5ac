#!/bin/sh
# Issues a sample film to three people, leaks a piece of one copy, chosen at random,
# and traces it. Run it through `make demo`; the files stay in demo/.
set -eu
cd "$(dirname "$0")/.."
PATH=$PWD/bin:$PATH
export CYCLEMARK_LEDGER=demo/ledger

step() { printf '\n== %s\n' "$*"; }

show() {
	printf '$ %s\n' "$*"
	"$@"
}

# random N prints a whole number below N.
random() { echo $(($(od -An -N2 -tu2 /dev/urandom) % $1)); }

# expect TRACE-ARGUMENTS... fails unless the trace names the leaker, and nobody else.
expect() {
	show cyclemark trace "$@" >demo/trace.txt || true
	cat demo/trace.txt
	if [ "$(grep -o '<[a-z]*@example.org>' demo/trace.txt)" != "<$leaker@example.org>" ]; then
		echo "demo: $1 did not name $leaker" >&2
		exit 1
	fi
	echo "That is the right recipient."
}

rm -rf demo/ledger demo/copies
mkdir -p demo
cat >demo/people.csv <<END
name,email
Alice,alice@example.org
Bob,bob@example.org
Carol,carol@example.org
END

step "Give each of three people their own copy"
show cyclemark issue samples/landscape.mp4 --to demo/people.csv --out demo/copies

set -- alice bob carol
shift "$(random 3)"
leaker=$1
start=$(random 6)
step "Leak two seconds of $leaker's copy, from 0:0$start, muted, cropped and compressed again"
ffmpeg -nostdin -v error -y -ss "$start" -i "demo/copies/landscape-$leaker.mp4" -t 2 -an -map_metadata -1 \
	-vf crop=iw*.8:ih*.8 -crf 23 demo/leak.mp4
expect demo/leak.mp4 --report demo/report.html
