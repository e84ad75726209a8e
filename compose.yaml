# PostgreSQL, one instance that takes calls and two that deliver. See docs/deployment.md.
name: staple

x-staple: &staple
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 35s
  depends_on:
    database: { condition: service_healthy }
  environment:
    STAPLE_CONFIG: /etc/staple/staple.yaml
    STAPLE_DATABASE_URL: postgres://staple@database/staple
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}
    STAPLE_DOCUMENTS_URL: file:///documents
    # The port is published on loopback only, for a proxy that ends TLS.
    STAPLE_ALLOW_PLAIN_HTTP: "true"
  volumes:
    - documents:/documents
    - { type: bind, source: ./staple.yaml, target: /etc/staple/staple.yaml, read_only: true }
  healthcheck:
    test: [CMD, node, -e, "fetch('http://127.0.0.1:8275/readyz').then((reply) => process.exit(reply.ok ? 0 : 1))"]
    interval: 10s
    start_period: 30s

services:
  database:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: staple
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}
    volumes:
      - records:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, staple]
      interval: 5s

  api:
    <<: *staple
    command: [serve, --role, api]
    ports:
      - 127.0.0.1:8275:8275

  worker:
    <<: *staple
    command: [serve, --role, worker]
    deploy: { replicas: 2 }

volumes:
  records:
  documents:
