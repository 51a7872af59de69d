FROM golang:1.26-bookworm AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=dev
RUN go build -trimpath -ldflags "-s -w -X main.release=${VERSION}" -o /out/linewatch ./cmd/linewatch \
 && packaging/licences /out/doc/third-party && cp LICENSE /out/doc/

FROM debian:bookworm-slim
RUN useradd --uid 10001 --user-group --no-create-home --home-dir /var/lib/linewatch --shell /usr/sbin/nologin linewatch \
 && install -d -o linewatch -g linewatch -m 750 /var/lib/linewatch
# For webhooks over HTTPS. Time zones are built into the binary.
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /out/doc /usr/share/doc/linewatch
COPY --from=build /out/linewatch /usr/local/bin/linewatch
# By number, so that an orchestrator can tell that it is not root.
USER 10001
# linewatch.toml and the data folder live here.
WORKDIR /var/lib/linewatch
VOLUME /var/lib/linewatch
EXPOSE 8080
# An upgrade backs the database up before the port opens.
HEALTHCHECK --interval=30s --timeout=10s --start-period=10m \
  CMD ["linewatch", "health", "--config", "/var/lib/linewatch/linewatch.toml"]
ENTRYPOINT ["linewatch"]
CMD ["serve"]
