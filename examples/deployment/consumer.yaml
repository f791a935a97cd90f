# On the ground. Run as many as the work needs: they share the messages.
version: 1
transport: ${GROUND_URL:-nats://127.0.0.1:4222}
http:
  port: ${HTTP_PORT:-0}
components:
  - use: ./archive.mjs
    group: archive
