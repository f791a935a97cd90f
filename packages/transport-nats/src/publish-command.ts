import type { NatsConnection } from 'nats';

/** Sends one message. `headers` is a whole header block. */
export type Publish = (subject: string, payload?: Uint8Array, headers?: string, reply?: string) => void;

/** The client does not export this, so package.json names its exact version. It queues bytes behind its own commands. */
interface Internals {
  readonly protocol: { sendCommand(line: Uint8Array, ...rest: Uint8Array[]): void };
}

const NOTHING = new Uint8Array();
const LINE_END = Buffer.from('\r\n');

/**
 * Stands in for the client's `publish`, which allocates a new ArrayBuffer for each command line and another for its
 * headers. That costs more than all that a bus does for a message. Nothing here checks a limit.
 */
export function publisherFor(client: NatsConnection): Publish {
  const { protocol } = client as unknown as Internals;
  let lastSubject: string | undefined;
  let lastLength = 0;
  let lastLine: Uint8Array = NOTHING;

  function lineFor(subject: string, length: number, headers?: string, reply?: string): Uint8Array {
    const route = reply === undefined ? subject : `${subject} ${reply}`;
    if (headers === undefined) return Buffer.from(`PUB ${route} ${length}\r\n`);
    const headerBytes = Buffer.byteLength(headers);
    return Buffer.from(`HPUB ${route} ${headerBytes} ${headerBytes + length}\r\n${headers}`);
  }

  return (subject, payload = NOTHING, headers, reply) => {
    if (client.isClosed()) return;
    const { length } = payload;
    if (headers !== undefined || reply !== undefined)
      return protocol.sendCommand(lineFor(subject, length, headers, reply), payload, LINE_END);
    if (subject !== lastSubject || length !== lastLength) {
      lastSubject = subject;
      lastLength = length;
      lastLine = lineFor(subject, length);
    }
    protocol.sendCommand(lastLine, payload, LINE_END);
  };
}
