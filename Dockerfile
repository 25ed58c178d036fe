FROM python:3.11-slim

COPY . /src
RUN pip install --no-cache-dir -c /src/constraints.txt "/src[feeds,cluster]" && rm -r /src
RUN useradd --create-home --uid 1000 steam && install -d -o steam /data

USER steam
WORKDIR /home/steam
ENV NUMBA_CACHE_DIR=/home/steam/kernels

# Compile the kernels and pack the coastline now, so that a container starts in seconds.
RUN steam-ais simulate --out warm-up --days 0.1 --vessels 30 \
    && steam-ais live - --out warm-up/live --port 0 --quiet < warm-up/simulated.nmea \
    && steam-ais run warm-up/simulated.nmea --out warm-up/run --quiet \
    && rm -r warm-up

VOLUME /data
EXPOSE 8000
ENTRYPOINT ["steam-ais"]
CMD ["--help"]
