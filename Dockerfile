# One image with every program. docker-compose.yml gives each container its command.
FROM golang:1.26-bookworm AS engine
COPY scripts/setup /setup
RUN CGO_ENABLED=0 GOBIN=/out go install "$(sed -n 's/^COMETBFT=//p' /setup)" \
    && cp /go/pkg/mod/github.com/cometbft/cometbft@*/NOTICE /NOTICE

FROM rust:1.95-bookworm AS programs
WORKDIR /source
COPY . .
RUN --mount=type=cache,target=/usr/local/cargo/registry \
    --mount=type=cache,target=/source/target \
    cargo build --workspace --locked --release \
    && cd target/release \
    && install -D --target-directory=/out medchain medchaind hospital-svc medchain-gateway medchain-testnet

FROM debian:bookworm-slim
# curl is for the health checks. A new volume takes the owner of /network.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates curl \
    && rm -rf /var/lib/apt/lists/* \
    && groupadd --gid 10001 medchain \
    && useradd --uid 10001 --gid 10001 --create-home medchain \
    && install -d --owner=10001 --group=10001 /network
COPY --from=engine /out/ /usr/local/bin/
COPY --from=engine /NOTICE /usr/local/share/doc/cometbft/NOTICE
COPY --from=programs /out/ /usr/local/bin/
USER 10001:10001
WORKDIR /home/medchain
CMD ["medchain", "--help"]
