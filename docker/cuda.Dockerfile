# docker build -f docker/cuda.Dockerfile -t spriss:cuda .
ARG BUILD_BASE=nvidia/cuda:12.8.1-devel-ubuntu24.04
# The same release as BUILD_BASE is made from.
ARG BASE=ubuntu:24.04
FROM ${BUILD_BASE} AS build
WORKDIR /src
COPY . .
RUN scripts/build-package --preset release

# The CUDA runtime is static, so any driver from 525 on will do. NVIDIA's own base would demand one for 12.8.
FROM ${BASE}
ENV NVIDIA_VISIBLE_DEVICES=all NVIDIA_DRIVER_CAPABILITIES=compute,utility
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
