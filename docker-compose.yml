# A demonstration network: four validators, and two hospitals with Postgres and an S3 server each. See docs/deploy.md.
# The first hospital also has a gateway for HL7 v2, DICOM and FHIR.
# `prepare` generates every key and password into one volume. A server mounts only its own folder of it.
name: medchain

x-confined: &confined
  user: "10001:10001"
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-program: &program
  <<: *confined
  image: medchain:local
  pull_policy: never
  init: true
  read_only: true
  tmpfs: [/tmp]

x-server: &server
  restart: unless-stopped
  stop_grace_period: 30s
  depends_on:
    prepare: { condition: service_completed_successfully }

x-probe: &probe
  interval: 5s
  timeout: 5s
  retries: 6
  start_period: 2m

x-node: &node
  <<: [*program, *server]
  command: [medchaind, start]
  networks: [chain]
  healthcheck:
    <<: *probe
    # It has caught up, and has committed a block after the first.
    test:
      - CMD-SHELL
      - >-
        curl -fsS http://127.0.0.1:1317/cosmos/base/tendermint/v1beta1/syncing | grep -q false &&
        curl -fsS http://127.0.0.1:26661/metrics | grep -Eq '^medchain_block_height ([2-9]|1[0-9])'

x-postgres: &postgres
  <<: [*confined, *server]
  image: postgres:15-bookworm
  healthcheck:
    <<: *probe
    test: [CMD, pg_isready, --host=127.0.0.1, --username=medchain, --dbname=medchain]

x-minio: &minio
  <<: [*confined, *server]
  # Silo is a fork of MinIO, whose own images are no longer public. It keeps MinIO's variables and data format.
  image: ${MINIO_IMAGE:-pgsty/silo:RELEASE.2026-10-26T00-00-00Z}
  healthcheck:
    <<: *probe
    test: [CMD, mc, ready, local]

services:
  prepare:
    <<: *program
    build: .
    pull_policy: build
    command: [medchain-testnet, prepare-containers, --dir, /network]
    network_mode: none
    volumes:
      - { type: volume, source: network, target: /network }

  node1:
    <<: *node
    environment: { MEDCHAIND_HOME: /network/node1 }
    ports: ["127.0.0.1:9090:9090", "127.0.0.1:1317:1317", "127.0.0.1:26657:26657"]
    volumes:
      - { type: volume, source: network, target: /network/node1, volume: { subpath: node1, nocopy: true } }

  node2:
    <<: *node
    environment: { MEDCHAIND_HOME: /network/node2 }
    volumes:
      - { type: volume, source: network, target: /network/node2, volume: { subpath: node2, nocopy: true } }

  node3:
    <<: *node
    environment: { MEDCHAIND_HOME: /network/node3 }
    volumes:
      - { type: volume, source: network, target: /network/node3, volume: { subpath: node3, nocopy: true } }

  node4:
    <<: *node
    environment: { MEDCHAIND_HOME: /network/node4 }
    volumes:
      - { type: volume, source: network, target: /network/node4, volume: { subpath: node4, nocopy: true } }

  seed:
    <<: *program
    command: [medchain-testnet, seed-containers, --dir, /network]
    networks: [chain, storage1, storage2]
    depends_on:
      node1: { condition: service_healthy }
      node2: { condition: service_healthy }
      node3: { condition: service_healthy }
      node4: { condition: service_healthy }
      postgres1: { condition: service_healthy }
      postgres2: { condition: service_healthy }
    volumes:
      - { type: volume, source: network, target: /network, volume: { nocopy: true } }

  postgres1:
    <<: *postgres
    environment:
      POSTGRES_USER: medchain
      POSTGRES_DB: medchain
      POSTGRES_PASSWORD_FILE: /network/postgres1/password
      PGDATA: /network/postgres1/data
    networks: [storage1]
    volumes:
      - { type: volume, source: network, target: /network/postgres1, volume: { subpath: postgres1, nocopy: true } }

  minio1:
    <<: *minio
    command: [server, /network/minio1/data]
    environment:
      HOME: /tmp
      MINIO_ROOT_USER_FILE: /network/minio1/user
      MINIO_ROOT_PASSWORD_FILE: /network/minio1/password
    networks: [storage1]
    volumes:
      - { type: volume, source: network, target: /network/minio1, volume: { subpath: minio1, nocopy: true } }

  hospital1:
    <<: [*program, *server]
    command: [hospital-svc, serve]
    environment: { HOSPITAL_CONFIG: /network/hospital1/config.toml }
    networks: [chain, storage1]
    ports: ["127.0.0.1:8081:8081"]
    depends_on:
      seed: { condition: service_completed_successfully }
      minio1: { condition: service_healthy }
    healthcheck:
      <<: *probe
      test: [CMD, curl, -fsS, "http://127.0.0.1:8081/readyz"]
    volumes:
      - { type: volume, source: network, target: /network/hospital1, volume: { subpath: hospital1, nocopy: true } }

  gateway1:
    <<: [*program, *server]
    command: [medchain-gateway, serve]
    environment: { MEDCHAIN_GATEWAY_CONFIG: /network/gateway1/config.toml }
    networks: [chain]
    ports: ["127.0.0.1:2575:2575", "127.0.0.1:11112:11112", "127.0.0.1:8096:8096"]
    # It spools what comes before its hospital is up.
    depends_on:
      seed: { condition: service_completed_successfully }
    healthcheck:
      <<: *probe
      test: [CMD, curl, -fsS, "http://127.0.0.1:8095/healthz"]
    volumes:
      - { type: volume, source: network, target: /network/gateway1, volume: { subpath: gateway1, nocopy: true } }

  postgres2:
    <<: *postgres
    environment:
      POSTGRES_USER: medchain
      POSTGRES_DB: medchain
      POSTGRES_PASSWORD_FILE: /network/postgres2/password
      PGDATA: /network/postgres2/data
    networks: [storage2]
    volumes:
      - { type: volume, source: network, target: /network/postgres2, volume: { subpath: postgres2, nocopy: true } }

  minio2:
    <<: *minio
    command: [server, /network/minio2/data]
    environment:
      HOME: /tmp
      MINIO_ROOT_USER_FILE: /network/minio2/user
      MINIO_ROOT_PASSWORD_FILE: /network/minio2/password
    networks: [storage2]
    volumes:
      - { type: volume, source: network, target: /network/minio2, volume: { subpath: minio2, nocopy: true } }

  hospital2:
    <<: [*program, *server]
    command: [hospital-svc, serve]
    environment: { HOSPITAL_CONFIG: /network/hospital2/config.toml }
    networks: [chain, storage2]
    ports: ["127.0.0.1:8082:8082"]
    depends_on:
      seed: { condition: service_completed_successfully }
      minio2: { condition: service_healthy }
    healthcheck:
      <<: *probe
      test: [CMD, curl, -fsS, "http://127.0.0.1:8082/readyz"]
    volumes:
      - { type: volume, source: network, target: /network/hospital2, volume: { subpath: hospital2, nocopy: true } }

  # docker compose run --rm cli status
  cli:
    <<: *program
    profiles: [cli]
    entrypoint: [medchain]
    # The chain lists the hospitals at their published ports.
    network_mode: host
    environment:
      MEDCHAIN_HOME: /network/wallet
      MEDCHAIN_KEYRING_PASSPHRASE_FILE: /network/wallet/passphrase
      MEDCHAIN_GENESIS: /network/genesis.json
      MEDCHAIN_NODE: http://127.0.0.1:9090
    volumes:
      - { type: volume, source: network, target: /network/wallet, volume: { subpath: wallet, nocopy: true } }
      - type: volume
        source: network
        target: /network/genesis.json
        read_only: true
        volume: { subpath: genesis.json, nocopy: true }

networks:
  chain:
  storage1: { internal: true }
  storage2: { internal: true }

volumes:
  network:
