# docker build -f docker/cpu.Dockerfile -t spriss:cpu .
FROM debian:12.11-slim AS build
WORKDIR /src
COPY . .
RUN scripts/build-package -DSPRISS_CUDA=OFF

FROM debian:12.11-slim
# The package names the libraries that it needs.
# hadolint ignore=DL3008
RUN --mount=type=bind,from=build,source=/src/build-release,target=/packages \
    apt-get update \
    && apt-get install -y --no-install-recommends /packages/spriss_*.deb \
    && rm -rf /var/lib/apt/lists/*
USER 1000:1000
WORKDIR /data
ENTRYPOINT ["spriss"]
CMD ["--help"]
