FROM golang:1.26-bookworm AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=dev
RUN go build -trimpath -ldflags "-s -w -X main.release=${VERSION}" -o /linewatch ./cmd/linewatch

FROM debian:bookworm-slim
RUN useradd --system --uid 10001 linewatch && install -d -o linewatch /var/lib/linewatch
COPY --from=build /linewatch /usr/local/bin/linewatch
USER linewatch
# linewatch.toml and the data folder live here. Time zones are built into the binary.
WORKDIR /var/lib/linewatch
VOLUME /var/lib/linewatch
EXPOSE 8080
ENTRYPOINT ["linewatch"]
CMD ["serve"]
