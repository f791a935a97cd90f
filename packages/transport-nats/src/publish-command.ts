import type { NatsConnection } from 'nats';

/** Sends one message. `headers` is a whole header block. */
export type Publish = (subject: string, payload?: Uint8Array, headers?: string, reply?: string) => void;

/** The client does not export these, so package.json names its exact version. */
interface Internals {
  readonly protocol: {
    /** Its own commands wait here too, so all keep their order. */
    readonly outbound: { fill(...parts: Uint8Array[]): void; size(): number };
    flushPending(): void;
  };
}

const NOTHING = new Uint8Array();
const LINE_END = Buffer.from('\r\n');
/** As in the client. */
const WRITE_BYTES = 32 * 1024;
/** A message that comes this soon after a write is part of a burst. Any other is written at once. */
const BURST_MS = 1;

/**
 * Stands in for the client's `publish`. That one writes to the socket in the next microtask, which is one system call
 * a message for a publisher that awaits, and it allocates an ArrayBuffer for each command line. Nothing here checks
 * a limit.
 */
export function publisherFor(client: NatsConnection): Publish {
  const { protocol } = client as unknown as Internals;
  let writtenAt = -Infinity;
  let isWriteDue = false;
  let lastSubject: string | undefined;
  let lastLength = 0;
  let lastLine: Uint8Array = NOTHING;

  function lineFor(subject: string, length: number, headers?: string, reply?: string): Uint8Array {
    if (headers !== undefined) {
      const route = reply === undefined ? subject : `${subject} ${reply}`;
      const headerBytes = Buffer.byteLength(headers);
      return Buffer.from(`HPUB ${route} ${headerBytes} ${headerBytes + length}\r\n${headers}`);
    }
    if (reply !== undefined) return Buffer.from(`PUB ${subject} ${reply} ${length}\r\n`);
    if (subject !== lastSubject || length !== lastLength) {
      lastSubject = subject;
      lastLength = length;
      lastLine = Buffer.from(`PUB ${subject} ${length}\r\n`);
    }
    return lastLine;
  }

  function write(): void {
    protocol.flushPending();
    writtenAt = performance.now();
  }

  function writeRest(): void {
    isWriteDue = false;
    write();
  }

  return (subject, payload = NOTHING, headers, reply) => {
    if (client.isClosed()) return;
    const { outbound } = protocol;
    outbound.fill(lineFor(subject, payload.length, headers, reply), payload, LINE_END);
    if (outbound.size() >= WRITE_BYTES || performance.now() - writtenAt > BURST_MS) return write();
    if (isWriteDue) return;
    isWriteDue = true;
    // Unlike a microtask, this waits for a chain of awaits to end.
    process.nextTick(writeRest);
  };
}
