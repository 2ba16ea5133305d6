FROM golang:1.26-trixie AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=dev
RUN make dist VERSION="$VERSION" PLATFORMS="linux/$(go env GOARCH)" \
    && mkdir /out \
    && tar -xzf dist/*.tar.gz --strip-components=1 -C /out

FROM debian:trixie-slim
# The feeds need the certificates, and the health check needs curl.
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates curl \
    && rm -rf /var/lib/apt/lists/* \
    && groupadd --gid 10001 meritcast \
    && useradd --uid 10001 --gid 10001 --create-home --shell /usr/sbin/nologin meritcast
COPY --from=build /out/meritcast /usr/local/bin/
COPY --from=build /out/THIRD_PARTY_NOTICES.txt /usr/share/doc/meritcast/
# A number, so that Kubernetes can tell that it is not root.
USER 10001:10001
WORKDIR /home/meritcast
# A worker answers probes on the service's port, so one check suits both.
ENV MERITCAST_ADDR=:8080 MERITCAST_WORKER_ADDR=:8080 MERITCAST_LOG_FORMAT=json
EXPOSE 8080
# The second try is for a service with TLS, whose certificate does not name 127.0.0.1.
HEALTHCHECK --interval=15s --timeout=10s --start-period=2m \
    CMD curl -fsS -m 4 --noproxy '*' http://127.0.0.1:8080/readyz \
    || curl -fsSk -m 4 --noproxy '*' https://127.0.0.1:8080/readyz \
    || exit 1
ENTRYPOINT ["meritcast"]
CMD ["serve"]
