# Copies decoded messages to the ground. Its group keeps them on the aircraft's broker while the bridge is down.
version: 1
transport: ${AIRCRAFT_URL:-mqtt://127.0.0.1:1883}
http:
  port: ${HTTP_PORT:-0}
components:
  - use: bridge
    to: ${GROUND_URL:-nats://127.0.0.1:4222}
    patterns: ['1553/decoded/#']
    delivery: at-least-once
    group: to-ground
