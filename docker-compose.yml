# `docker compose up` follows a replay of simulated traffic. The page is at http://localhost:8000/
# For real feeds, in a project of their own: SOURCES=digitraffic docker compose -p real up --no-deps live
# For an archive in ./ais, on a Dask cluster: docker compose --profile cluster run --rm archive
services:
  live:
    build: .
    command: live ${SOURCES:-tcp://replay:10110} --out /data --host 0.0.0.0 --port 8000
    environment:
      - AISSTREAM_API_KEY
      - MQTT_USERNAME
      - MQTT_PASSWORD
    ports:
      - "127.0.0.1:8000:8000"
    volumes:
      - results:/data
    depends_on:
      - replay
    restart: unless-stopped
    stop_grace_period: 2m  # for the last refresh
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - from http.client import HTTPConnection; c = HTTPConnection("127.0.0.1", 8000); c.request("GET", "/healthz"); assert c.getresponse().status == 200
      interval: 30s
      timeout: 10s
      start_period: 2m

  replay:
    build: .
    entrypoint: ["sh", "-c"]
    command:
      - >-
        steam-ais simulate --out week --days 7 --vessels 100 --interval 60
        && exec steam-ais replay week/simulated.nmea --speed 60 --host 0.0.0.0 --port 10110

  scheduler:
    profiles: [cluster]
    build: .
    entrypoint: [dask]
    command: scheduler --host 0.0.0.0 --port 8786 --no-dashboard --dashboard-address 127.0.0.1:0

  worker:
    profiles: [cluster]
    build: .
    entrypoint: [dask]
    command: worker tcp://scheduler:8786 --nworkers ${WORKERS:-2} --nthreads 1 --host 0.0.0.0
      --no-dashboard --dashboard-address 127.0.0.1:0
    volumes: &shared
      - ./ais:/ais:ro
      - archive:/data
    depends_on:
      - scheduler

  archive:
    profiles: [cluster]
    build: .
    command: run /ais --out /data/results --cache /data/cache --scheduler tcp://scheduler:8786
    volumes: *shared
    depends_on:
      - worker

volumes:
  results:
  archive:
