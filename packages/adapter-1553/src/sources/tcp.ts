import { LongeronError } from '@longeron/core';
import { messageOf } from '@longeron/core/internal';
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { PacketScanner } from '../chapter10/packet-scanner.js';
import type { Packet } from '../chapter10/packet.js';
import { GAVE_UP, pause, until } from '../until.js';
import { urlOf, type Endpoint } from './endpoint.js';
import type { Input, InputContext } from './input.js';

const CONNECT_TIMEOUT_MS = 5000;
const KEEP_ALIVE_MS = 10_000;
const FIRST_DELAY_MS = 100;
const MAX_DELAY_MS = 5000;

async function dial({ host, port }: Endpoint, signal: AbortSignal): Promise<Socket> {
  const socket = connect({ host, port, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS });
  // An error that comes before reading starts stays on the socket, and the reader meets it there.
  socket.on('error', () => {});
  if ((await until(once(socket, 'connect'), signal, CONNECT_TIMEOUT_MS)) !== GAVE_UP) return socket;
  socket.destroy();
  throw new Error('no answer');
}

function causeOf(error: unknown): string {
  return (error as NodeJS.ErrnoException).code === 'ECONNREFUSED' ? 'connection refused' : messageOf(error);
}

/** Reads Chapter 10 from a recorder's TCP port. Once it has connected, it reconnects for as long as it takes. */
export async function tcpInput(endpoint: Endpoint, context: InputContext): Promise<Input> {
  const { tally, signal, warn } = context;
  const name = urlOf(endpoint);
  let socket: Socket | undefined = await dial(endpoint, signal).catch((error: unknown) => {
    const text = `cannot reach ${name} (${causeOf(error)}); check that the recorder is streaming on that port`;
    throw new LongeronError('INVALID_SOURCE', text, { cause: error });
  });
  tally.reconnects = 0;

  async function* packets(): AsyncGenerator<Iterable<Packet>> {
    const scanner = new PacketScanner(tally, context.ignoreChecksums, true);
    let delayMs = FIRST_DELAY_MS;
    while (socket) {
      const connectedAt = performance.now();
      let cause = 'closed by the recorder';
      try {
        for await (const chunk of socket as AsyncIterable<Buffer>) {
          tally.bytes += chunk.length;
          yield scanner.push(chunk);
        }
      } catch (error) {
        cause = causeOf(error);
      }
      if (signal.aborted) return;
      yield scanner.end();
      warn(`connection lost (${cause}); reconnecting`);
      // A recorder that accepts and hangs up at once is not called any faster than one that refuses.
      if (performance.now() - connectedAt > MAX_DELAY_MS) delayMs = FIRST_DELAY_MS;
      for (socket = undefined; !socket && !signal.aborted; delayMs = Math.min(2 * delayMs, MAX_DELAY_MS)) {
        await pause(delayMs, signal);
        if (!signal.aborted) socket = await dial(endpoint, signal).catch(() => undefined);
      }
      if (socket) tally.reconnects!++;
    }
  }

  return { name, kind: 'network', packets: packets(), close: () => void socket?.destroy() };
}
