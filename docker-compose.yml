# docs/operations.md says how to use this. There is no default secret: put three in a .env file.

x-castplan: &castplan
  build: .
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: [no-new-privileges:true]
  environment:
    CASTPLAN_DATABASE_URL: postgresql://castplan:${POSTGRES_PASSWORD:?}@postgres:5432/castplan
    CASTPLAN_BROKER_URL: redis://:${REDIS_PASSWORD:?}@redis:6379/0
    CASTPLAN_ENCRYPTION_KEYS: ${CASTPLAN_ENCRYPTION_KEYS:?}
    FORWARDED_ALLOW_IPS: ${FORWARDED_ALLOW_IPS:-127.0.0.1}
    # Compose passes on only what is named here. One that is left empty keeps its default.
    CASTPLAN_PUBLIC_URL: ${CASTPLAN_PUBLIC_URL:-}
    CASTPLAN_ALLOWED_HOSTS: ${CASTPLAN_ALLOWED_HOSTS:-}
    CASTPLAN_OIDC_ISSUER: ${CASTPLAN_OIDC_ISSUER:-}
    CASTPLAN_OIDC_CLIENT_ID: ${CASTPLAN_OIDC_CLIENT_ID:-}
    CASTPLAN_OIDC_CLIENT_SECRET: ${CASTPLAN_OIDC_CLIENT_SECRET:-}
    CASTPLAN_OIDC_NAME: ${CASTPLAN_OIDC_NAME:-}
    CASTPLAN_OIDC_ALWAYS_ASK: ${CASTPLAN_OIDC_ALWAYS_ASK:-}
    CASTPLAN_PASSWORDS: ${CASTPLAN_PASSWORDS:-}
    CASTPLAN_WORKERS: ${CASTPLAN_WORKERS:-}
    CASTPLAN_THREADS: ${CASTPLAN_THREADS:-}
    CASTPLAN_JOB_SECONDS: ${CASTPLAN_JOB_SECONDS:-}
    CASTPLAN_JOB_MEGABYTES: ${CASTPLAN_JOB_MEGABYTES:-}
    CASTPLAN_JOB_ATTEMPTS: ${CASTPLAN_JOB_ATTEMPTS:-}
    CASTPLAN_HEARTBEAT_TIMEOUT_SECONDS: ${CASTPLAN_HEARTBEAT_TIMEOUT_SECONDS:-}
    CASTPLAN_IDLE_MINUTES: ${CASTPLAN_IDLE_MINUTES:-}
    CASTPLAN_SMALL_COUNT: ${CASTPLAN_SMALL_COUNT:-}
    CASTPLAN_REQUESTS_PER_MINUTE: ${CASTPLAN_REQUESTS_PER_MINUTE:-}
    CASTPLAN_QUEUE_LIMIT: ${CASTPLAN_QUEUE_LIMIT:-}
    CASTPLAN_LOG_LEVEL: ${CASTPLAN_LOG_LEVEL:-}

x-ready: &ready
  migrate: { condition: service_completed_successfully }
  redis: { condition: service_healthy }

services:
  migrate:
    <<: *castplan
    command: [castplan, migrate]
    restart: "no"
    depends_on:
      postgres: { condition: service_healthy }

  web:
    <<: *castplan
    command: [castplan, serve, --host, 0.0.0.0, --port, "8000"]
    # On loopback only: a proxy on the same machine adds TLS.
    ports: ["127.0.0.1:8000:8000"]
    depends_on: *ready
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as u; u.urlopen('http://127.0.0.1:8000/readyz')"]
      interval: 15s
      start_period: 30s

  worker:
    <<: *castplan
    command: [castplan, worker]
    depends_on: *ready
    healthcheck:
      test: [CMD, castplan, worker, --check]
      interval: 60s
      start_period: 180s

  # Redis holds only "there is work" messages, so it needs no volume.
  redis:
    image: redis:7.4.5-alpine
    restart: unless-stopped
    command: [redis-server, --port, "6379", --save, "", --requirepass, "${REDIS_PASSWORD:?}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?}
    healthcheck:
      test: [CMD, redis-cli, -e, -p, "6379", ping]
      interval: 5s

  postgres:
    image: postgres:16.10-alpine
    restart: unless-stopped
    environment:
      POSTGRES_USER: castplan
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes: [database:/var/lib/postgresql/data]
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -p, "5432", -U, castplan]
      interval: 5s

volumes:
  database:
