# Puts Versity Gateway in the place of the two MinIO servers. See docs/deploy.md.
#   export COMPOSE_FILE=docker-compose.yml:docker-compose.versity.yml
# Neither server reads the other's data folder, so choose before the first start.
# The services keep their names, which the hospitals' configurations hold.

x-versity: &versity
  image: ${VERSITY_IMAGE:-versity/versitygw:v1.8.0}
  # The gateway cannot read its keys from files. The image is Alpine, so `sh` and `wget` are BusyBox's.
  entrypoint:
    - sh
    - -ec
    - |
      if [ -e "$$1/data/.minio.sys" ]; then
        echo "error: MinIO has used $$1/data, and Versity Gateway cannot read its objects; see docs/deploy.md" >&2
        exit 1
      fi
      ROOT_ACCESS_KEY=$$(cat "$$1/user")
      ROOT_SECRET_KEY=$$(cat "$$1/password")
      export ROOT_ACCESS_KEY ROOT_SECRET_KEY
      exec versitygw --port 0.0.0.0:9000 --health /health --keep-alive --quiet posix "$$1/data"
    - sh
  healthcheck:
    # `-Y off`: past any proxy that Docker names in the environment.
    test: [CMD, wget, -q, -Y, "off", -O, /dev/null, "http://127.0.0.1:9000/health"]

services:
  minio1:
    <<: *versity
    command: [/network/minio1]

  minio2:
    <<: *versity
    command: [/network/minio2]
