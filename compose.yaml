# A ledger in PostgreSQL and a bucket, the server behind a cache, and two workers. See docs/scale.md.
#
#   echo "DATABASE_PASSWORD=$(openssl rand -hex 16)" >> .env
#   docker compose up -d
#   docker compose logs serve    # has the link that logs you in

name: cyclemark

x-credentials: &credentials
  AWS_ACCESS_KEY_ID: cyclemark
  AWS_SECRET_ACCESS_KEY: ${DATABASE_PASSWORD:?put it in the file .env}

x-cyclemark: &cyclemark
  build: .
  user: cyclemark
  init: true
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment:
    <<: *credentials
    AWS_ENDPOINT_URL: http://storage:8333
    AWS_REGION: us-east-1
    CYCLEMARK_LEDGER: /ledger
    PGPASSWORD: ${DATABASE_PASSWORD:?put it in the file .env}
  volumes:
    - ledger:/ledger # the key, and a cache of the bucket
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

  storage:
    image: chrislusf/seaweedfs:4.18
    command: [server, -s3, -master.telemetry=false]
    restart: unless-stopped
    environment: *credentials
    volumes:
      - storage:/data
    healthcheck:
      test: [CMD, wget, -qO-, "http://storage:8333/healthz"]
      interval: 2s
      retries: 60

  init:
    <<: *cyclemark
    command: [cyclemark, init, --database, "postgres://cyclemark@database/cyclemark?sslmode=disable", --storage, "s3://cyclemark/ledger"]
    depends_on:
      database: {condition: service_healthy}
      storage: {condition: service_healthy}

  serve:
    <<: *cyclemark
    command: [cyclemark, serve, --no-worker, --listen, ":8080", --url, &site "${CYCLEMARK_URL:-http://127.0.0.1:8080}", --cdn, *site]
    restart: unless-stopped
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
    deploy: {replicas: 2}
    depends_on:
      init: {condition: service_completed_successfully}

  cache:
    image: nginx:1.28
    restart: unless-stopped
    ports: ["127.0.0.1:8080:8080"] # for a TLS proxy on this machine
    environment: {LISTEN: "8080", SERVERS: "server serve:8080;", CACHE: /var/cache/nginx/segments}
    volumes:
      - ./scripts/nginx.conf.template:/etc/nginx/templates/default.conf.template:ro
    depends_on: [serve]

volumes:
  database:
  ledger:
  storage:
