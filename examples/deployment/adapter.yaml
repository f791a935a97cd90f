# Beside the recorder: decodes the bus and publishes it on the local broker.
version: 1
transport: ${AIRCRAFT_URL:-mqtt://127.0.0.1:1883}
http:
  port: ${HTTP_PORT:-0}
components:
  - use: adapter-1553
    source: ${SOURCE:-sim:?duration=forever&start=now}
    icd: aircraft.yaml
    delivery: at-least-once
    raw: false
