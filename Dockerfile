# docs/operations.md says how to run the image.
FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=devel
RUN CGO_ENABLED=0 go build -trimpath -ldflags "-s -w -X main.release=$VERSION" -o /out/ambit ./cmd/ambit \
	&& mkdir -m 700 /out/data && mkdir -m 1777 /out/tmp

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build --chown=65532:65532 /out/ /
USER 65532:65532
ENV PATH=/ AMBIT_DATA=/data AMBIT_LDAP=:3389 AMBIT_LDAPS=:3636 AMBIT_HTTP=:8389 AMBIT_METRICS=:9389
VOLUME /data
EXPOSE 3389 3636 8389 9389
ENTRYPOINT ["ambit"]
CMD ["serve"]
