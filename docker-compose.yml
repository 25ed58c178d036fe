# `docker compose up` follows a replay of simulated traffic. The page is at http://localhost:8000/
# For real feeds, in a project of their own: SOURCES=digitraffic docker compose -p real up --no-deps live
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

volumes:
  results:
