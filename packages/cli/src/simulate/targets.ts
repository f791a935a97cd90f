import { parseEndpoint, UdpWriter } from '@longeron/adapter-1553/internal';
import { messageOf } from '@longeron/core/internal';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { isIPv6 } from 'node:net';
import { UsageError } from '../shell/exit.js';
import { createFile } from '../shell/output-file.js';

/** Where Chapter 10 packets go. */
export interface Target {
  /** Resolves to false once nobody is reading any more. */
  write(packets: readonly Uint8Array[]): Promise<boolean>;
  close(): Promise<void>;
}

const failure = (what: string, cause: unknown): Error =>
  new Error(`cannot ${what} (${messageOf(cause)})`, { cause });

export async function fileTarget(path: string, force: boolean | undefined): Promise<Target> {
  const file = await createFile(path, force);
  return {
    async write(packets) {
      await file
        .writeFile(Buffer.concat(packets))
        .catch((error) => Promise.reject(failure(`write ${path}`, error)));
      return true;
    },
    close: () => file.close(),
  };
}

export function standardOutputTarget(): Target {
  if (process.stdout.isTTY)
    throw new UsageError('Chapter 10 is binary; pipe it into a command, or give --out a file');
  // Each write's callback gets the error too.
  process.stdout.on('error', () => {});
  return {
    write: (packets) =>
      new Promise((resolve, reject) => {
        process.stdout.write(Buffer.concat(packets), (error?: NodeJS.ErrnoException | null) => {
          if (!error || error.code === 'EPIPE' || error.code === 'ECONNRESET') resolve(!error);
          else reject(failure('write to standard output', error));
        });
      }),
    close: () => Promise.resolve(),
  };
}

export async function udpTarget(url: string, format: 1 | 3): Promise<Target> {
  const { host, port, interface: through } = endpointOf(url);
  const writer = new UdpWriter({ format });
  // A connected socket would fail whenever nobody listens, and a recorder streams regardless.
  const socket = createSocket(isIPv6(host) ? 'udp6' : 'udp4');
  const send = (datagram: Uint8Array): Promise<void> =>
    new Promise((resolve, reject) => {
      socket.send(datagram, port, host, (error) =>
        error ? reject(failure(`send to ${url}`, error)) : resolve(),
      );
    });
  if (through !== undefined) {
    await once(socket.bind(), 'listening');
    try {
      socket.setMulticastInterface(through);
    } catch (error) {
      throw failure(`send through the interface ${through}`, error);
    }
  }
  return {
    async write(packets) {
      for (const datagram of writer.write(packets)) await send(datagram);
      return true;
    },
    close: () => new Promise((resolve) => socket.close(resolve)),
  };
}

function endpointOf(url: string): ReturnType<typeof parseEndpoint> {
  try {
    const endpoint = parseEndpoint(url);
    if (endpoint.port > 0) return endpoint;
  } catch {
    // Its message speaks of a source.
  }
  throw new UsageError(
    '--out takes udp://HOST:PORT, such as udp://127.0.0.1:4400, and for multicast ?interface=ADDRESS',
  );
}
