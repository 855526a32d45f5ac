#!/bin/sh
# Runs what compose.yaml does, without Docker, until it is interrupted: PostgreSQL, SeaweedFS,
# a server, two workers and nginx. All listen on 127.0.0.1, from PORT up.
#
#   scripts/cluster.sh [FOLDER]      (default: cluster, which keeps the data between runs)
#
# It is for trying things out: SeaweedFS's inner ports ask other users of this machine for no password.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
port=${PORT:-8080}
for tools in /usr/lib/postgresql/*/bin /opt/homebrew/opt/postgresql*/bin /usr/sbin "$root/.tools/seaweedfs/bin"; do
	PATH=$PATH:$tools
done
if [ "$(id -u)" = 0 ]; then
	echo "cluster: PostgreSQL does not run as root; run this as another user" >&2
	exit 1
fi
umask 077
mkdir -p "${1:-cluster}" && cd "${1:-cluster}"
mkdir -p storage nginx

[ -s password ] || od -An -N16 -tx1 /dev/urandom | tr -d ' \n' >password
PGPASSWORD=$(cat password)
export PGPASSWORD AWS_ACCESS_KEY_ID=cyclemark AWS_SECRET_ACCESS_KEY="$PGPASSWORD" AWS_REGION=us-east-1 \
	AWS_ENDPOINT_URL="http://127.0.0.1:$((port + 3))" AWS_EC2_METADATA_DISABLED=true
unset AWS_SESSION_TOKEN AWS_PROFILE AWS_ENDPOINT_URL_S3

started=
start() { # NAME PROGRAM...
	log=$1.log && shift
	"$@" >>"$log" 2>&1 &
	started="$! $started"
}
stop() {
	for process in $started; do
		kill "$process" 2>/dev/null && wait "$process" 2>/dev/null || true
	done
}
trap stop EXIT
trap 'exit 0' INT TERM

[ -d database ] || initdb -D database -U cyclemark -A scram-sha-256 --pwfile password -E UTF8 --no-locale >database.log
start database postgres -D database -h 127.0.0.1 -p $((port + 2)) -k ''
start storage weed -logtostderr server -dir=storage -ip=127.0.0.1 -ip.bind=127.0.0.1 -master.telemetry=false -master.peers=none \
	-master.volumeSizeLimitMB=1024 -volume.max=100 -filer.localSocket=filer.sock -s3 -s3.localSocket=s3.sock -s3.port.iceberg=0 \
	-s3.port=$((port + 3)) -master.port=$((port + 4)) -volume.port=$((port + 5)) -filer.port=$((port + 6))

cyclemark=$root/bin/cyclemark
database="postgres://cyclemark@127.0.0.1:$((port + 2))/postgres?sslmode=disable"
echo "Starting the database and the storage. The logs are in $PWD."
tries=0
until "$cyclemark" --ledger server init --database "$database" --storage s3://cyclemark/ledger 2>init.log; do
	[ $((tries += 1)) -lt 30 ] || { cat init.log >&2 && exit 1; }
	sleep 2
done
for worker in worker1 worker2; do
	"$cyclemark" --ledger $worker init --key server/key --database "$database" 2>>init.log
	start $worker "$cyclemark" --ledger $worker worker
done

{
	echo "daemon off; pid nginx.pid; events {} http {"
	for kind in client_body proxy fastcgi uwsgi scgi; do echo "${kind}_temp_path $kind;"; done
	sed "s|\${LISTEN}|127.0.0.1:$port|; s|\${SERVERS}|server 127.0.0.1:$((port + 1));|; s|\${CACHE}|cache|" "$root/scripts/nginx.conf.template"
	echo "}"
} >nginx/nginx.conf
start nginx nginx -e stderr -p "$PWD/nginx" -c nginx.conf

site=http://127.0.0.1:$port
"$cyclemark" --ledger server serve --no-worker --listen "127.0.0.1:$((port + 1))" --url "$site" --cdn "$site" 2>>server.log &
server=$! && started="$server $started"
wait $server || { tail -n 3 server.log >&2 && exit 1; }
