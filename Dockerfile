# docker build -t cyclemark .
# docker run --rm -u "$(id -u):$(id -g)" -v "$PWD:/data" cyclemark wmextract --key my.key leak.mp4
# mkdir -p -m 700 ~/cyclemark
# docker run --rm -u "$(id -u):$(id -g)" -v "$PWD:/data" -v ~/cyclemark:/data/ledger cyclemark cyclemark trace leak.mp4
#
# The ledger is /data/ledger. It holds the key, so it gets a folder of its own, away
# from any source tree. compose.yaml runs the server.
# --target opencv builds the larger image that can align a filmed screen.

FROM golang:1.26-bookworm AS build
# The base image may be a patch release behind go.mod.
ENV GOTOOLCHAIN=auto
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 make build

FROM build AS build-opencv
RUN make opencv

FROM debian:bookworm-slim AS opencv
COPY scripts/setup.sh /tmp/setup.sh
RUN sh /tmp/setup.sh ffmpeg opencv && rm -rf /tmp/setup.sh /var/lib/apt/lists/*
COPY --from=build-opencv /src/bin/ /usr/local/bin/
RUN useradd --system --uid 990 cyclemark && install -d -o cyclemark -m 700 /ledger
ENV CYCLEMARK_LEDGER=/data/ledger
WORKDIR /data
CMD ["cyclemark", "--help"]

FROM debian:bookworm-slim AS cyclemark
COPY scripts/setup.sh /tmp/setup.sh
RUN sh /tmp/setup.sh ffmpeg && rm -rf /tmp/setup.sh /var/lib/apt/lists/*
COPY --from=build /src/bin/ /usr/local/bin/
RUN useradd --system --uid 990 cyclemark && install -d -o cyclemark -m 700 /ledger
ENV CYCLEMARK_LEDGER=/data/ledger
WORKDIR /data
CMD ["cyclemark", "--help"]
