# A ledger in PostgreSQL, the server and a worker. See docs/serve.md.
#
#   echo "DATABASE_PASSWORD=$(openssl rand -hex 16)" >> .env
#   docker compose up -d
#   docker compose logs serve    # has the link that logs you in

name: cyclemark

x-cyclemark: &cyclemark
  build: .
  user: cyclemark
  init: true
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment:
    CYCLEMARK_LEDGER: /ledger
    PGPASSWORD: ${DATABASE_PASSWORD:?put it in the file .env}
  volumes:
    - ledger:/ledger # the key, the masters and the encodes
    - /tmp

services:
  database:
    image: postgres:15-bookworm
    restart: unless-stopped
    environment:
      POSTGRES_USER: cyclemark
      POSTGRES_PASSWORD: ${DATABASE_PASSWORD:?put it in the file .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, since the image first runs a server that has only a socket.
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, cyclemark]
      interval: 2s
      retries: 30

  init:
    <<: *cyclemark
    command: [cyclemark, init, --database, "postgres://cyclemark@database/cyclemark?sslmode=disable"]
    depends_on:
      database: {condition: service_healthy}

  serve:
    <<: *cyclemark
    command: [cyclemark, serve, --no-worker, --listen, ":8080", --url, "${CYCLEMARK_URL:-http://127.0.0.1:8080}"]
    restart: unless-stopped
    ports: ["127.0.0.1:8080:8080"] # for a TLS proxy on this machine
    depends_on:
      init: {condition: service_completed_successfully}
    healthcheck:
      # The image has no curl.
      test: [CMD, bash, -c, 'exec 3<>/dev/tcp/127.0.0.1/8080 && printf "GET /healthz HTTP/1.0\r\n\r\n" >&3 && grep -qx ok <&3']
      interval: 15s

  worker:
    <<: *cyclemark
    command: [cyclemark, worker]
    restart: unless-stopped
    depends_on:
      init: {condition: service_completed_successfully}

volumes:
  database:
  ledger:
