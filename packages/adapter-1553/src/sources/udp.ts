import { LongeronError } from '@longeron/core';
import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { isIPv4, isIPv6 } from 'node:net';
import type { Packet } from '../chapter10/packet.js';
import { REORDER_MS } from '../chapter10/udp-flow.js';
import { UdpTransfer, type ReceivedDatagram } from '../chapter10/udp-transfer.js';
import { until } from '../until.js';
import { urlOf, type Endpoint } from './endpoint.js';
import type { Input, InputContext } from './input.js';

const SOCKET_BUFFER_BYTES = 8 * 2 ** 20;
const MAX_QUEUED_BYTES = 32 * 2 ** 20;
const DATAGRAM_OVERHEAD_BYTES = 256;

const CAUSES: Readonly<Record<string, string>> = {
  EADDRINUSE: 'another program has the port',
  EADDRNOTAVAIL: "the address is not this machine's; give its own, 0.0.0.0 or a multicast group",
  EACCES: 'permission denied',
  ENODEV: 'no network interface for the group; name one with ?interface=ADDRESS',
};

function isMulticast(host: string): boolean {
  return isIPv4(host) ? parseInt(host) >> 4 === 14 : isIPv6(host) && /^ff..:/i.test(host);
}

async function bind(endpoint: Endpoint): Promise<Socket> {
  const { host, port } = endpoint;
  const multicast = isMulticast(host);
  const socket = createSocket({ type: isIPv6(host) ? 'udp6' : 'udp4', reuseAddr: multicast });
  try {
    if (endpoint.interface && !multicast) throw new Error('?interface is for a multicast group');
    // Bound to the group, it hears no other group on the port. Windows cannot do that.
    socket.bind(port, multicast && process.platform === 'win32' ? undefined : host);
    await once(socket, 'listening');
    if (multicast) socket.addMembership(host, endpoint.interface);
  } catch (error) {
    socket.close();
    const { code = '', message } = error as NodeJS.ErrnoException;
    const text = `cannot listen on ${urlOf(endpoint)} (${CAUSES[code] ?? message})`;
    throw new LongeronError('INVALID_SOURCE', text, { cause: error });
  }
  try {
    socket.setRecvBufferSize(SOCKET_BUFFER_BYTES);
  } catch {
    // Some systems refuse a size over their limit, and keep their default. What that loses is counted.
  }
  return socket;
}

/** Receives Chapter 10 over UDP, on one of this machine's addresses or from a multicast group. */
export async function udpInput(endpoint: Endpoint, context: InputContext): Promise<Input> {
  const { tally, signal, warn } = context;
  const socket = await bind(endpoint);
  const transfer = new UdpTransfer(tally, context.ignoreChecksums, warn);
  let queue: ReceivedDatagram[] = [];
  let queuedBytes = 0;
  let wake = (): void => {};

  socket.on('error', (error) => warn(`the socket reports: ${error.message}`));
  socket.on('message', (bytes, { address, port }) => {
    tally.bytes += bytes.length;
    if (queuedBytes > MAX_QUEUED_BYTES) {
      transfer.counts.dropped++;
      return;
    }
    queuedBytes += bytes.length + DATAGRAM_OVERHEAD_BYTES;
    // Waking a turn later gathers all the datagrams that the system has ready.
    if (queue.length === 0) setImmediate(() => wake());
    queue.push({ host: address, route: String(port), bytes, timeMs: performance.now() });
  });

  function* takeQueued(): Generator<Packet> {
    const [taken, nowMs] = [queue, performance.now()];
    queue = [];
    queuedBytes = 0;
    for (const datagram of taken) yield* transfer.push(datagram);
    yield* transfer.expire(nowMs);
  }

  async function* packets(): AsyncGenerator<Iterable<Packet>> {
    while (!signal.aborted) {
      if (queue.length === 0) {
        const arrival = new Promise<void>((resolve) => (wake = resolve));
        await until(arrival, signal, transfer.holdsDatagrams ? REORDER_MS / 2 : undefined);
      }
      yield takeQueued();
    }
    yield takeQueued();
    yield transfer.flush();
  }

  return {
    name: urlOf({ ...endpoint, port: socket.address().port }),
    kind: 'network',
    packets: packets(),
    close: () => new Promise((resolve) => socket.close(resolve)),
  };
}
