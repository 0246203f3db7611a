FROM golang:1.26-bookworm AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -o /eodmtm ./cmd/eodmtm

# This image brings psql, and the server's programs for --db FOLDER.
FROM postgres:17-bookworm
COPY --from=build /eodmtm /usr/local/bin/eodmtm
RUN install -d -o postgres -g postgres /files
USER postgres
WORKDIR /files
STOPSIGNAL SIGTERM
ENTRYPOINT ["eodmtm"]
CMD ["--help"]
