# docker build -f docker/bench.Dockerfile -t spriss:bench .
# With no GPU, --build-arg BASE=debian:12.11-slim makes it far smaller.
ARG BASE=nvidia/cuda:12.8.1-devel-ubuntu24.04
FROM ${BASE}
ENV SPRISS_CACHE=/cache MPLCONFIGDIR=/tmp NVIDIA_REQUIRE_CUDA="cuda>=12.0"
WORKDIR /src
COPY . .
RUN scripts/setup bench \
    && scripts/fetch-data genomes \
    && cmake --preset release -B build -DSPRISS_CUDA=AUTO -DSPRISS_BENCHMARKS=ON \
    && cmake --build build --target bench-programs \
    && chown -R 1000:1000 /cache \
    && rm -rf /var/lib/apt/lists/*
USER 1000:1000
WORKDIR /data
ENTRYPOINT ["python3", "-B", "/src/bench/speed.py"]
