# echo "POSTGRES_PASSWORD=$(openssl rand -hex 16)" > .env
# docker compose run --rm eodmtm          the demo, in the database eodmtm_demo
# docker compose run --rm eodmtm migrate  any other command, on the database eodmtm
services:
  postgres:
    image: postgres:17-bookworm
    environment:
      POSTGRES_USER: eodmtm
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?put a password of your own in .env, as this file's first line shows}
    ports:
      - "127.0.0.1:${POSTGRES_PORT:-5432}:5432"
    shm_size: 256mb
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the image's first start runs a temporary server on the socket alone.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "eodmtm"]
      interval: 2s
      retries: 30

  eodmtm:
    build: .
    command: ["demo", "--db", "postgres://eodmtm@postgres/eodmtm", "-o", "/files/report.html"]
    environment:
      EODMTM_DB: postgres://eodmtm@postgres/eodmtm
      PGPASSWORD: ${POSTGRES_PASSWORD:?}
    volumes:
      - files:/files
    depends_on:
      postgres:
        condition: service_healthy

volumes:
  database:
  files:
