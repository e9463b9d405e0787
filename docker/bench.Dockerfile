# docker build -f docker/bench.Dockerfile -t spriss:bench .
FROM nvidia/cuda:12.8.1-devel-ubuntu24.04
ENV SPRISS_CACHE=/cache MPLCONFIGDIR=/tmp NVIDIA_REQUIRE_CUDA="cuda>=12.0"
WORKDIR /src
COPY . .
RUN scripts/setup bench \
    && scripts/fetch-data genomes \
    && cmake --preset release -B build -DSPRISS_BENCHMARKS=ON \
    && cmake --build build --target bench-programs \
    && chown -R 1000:1000 /cache \
    && rm -rf /var/lib/apt/lists/*
USER 1000:1000
WORKDIR /data
ENTRYPOINT ["python3", "-B", "/src/bench/speed.py"]
