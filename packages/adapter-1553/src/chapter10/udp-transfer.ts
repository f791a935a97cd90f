import type { Packet } from './packet.js';
import type { Tally } from './tally.js';
import { UdpFlow } from './udp-flow.js';
import { detectFormat, parseDatagram, type TransferFormat } from './udp-header.js';

const MAX_FLOWS = 16;
const MAX_UNPLACED = 64;
/** After this much silence, whatever comes is a new transmission, from whichever host. */
const SILENCE_MS = 2000;

/** A datagram as the network delivered it. Its bytes are its own, and may be kept. */
export interface ReceivedDatagram {
  readonly host: string;
  /** Whatever else tells one socket's datagrams from another's, such as the ports. */
  readonly route: string;
  readonly bytes: Uint8Array;
  /** When it arrived, on any steady clock. */
  readonly timeMs: number;
}

/** Gives the packets in Chapter 10's UDP transfer formats, among whatever other datagrams come. */
export class UdpTransfer {
  readonly counts = { received: 0, lost: 0, repeated: 0, reordered: 0, foreign: 0, dropped: 0 };
  /** Two recorders would mix their channels and clocks, so only one host is heard at a time. */
  #host: string | undefined;
  #lastHeardMs = -Infinity;
  #warnedOfHost = false;
  /** By route, then by source id. */
  readonly #routes = new Map<string, { format: TransferFormat; flows: Map<number, UdpFlow> }>();
  /** The latest datagrams whose route has shown no packet header yet. They count as foreign until it does. */
  #unplaced: ReceivedDatagram[] = [];

  constructor(
    private readonly tally: Tally,
    private readonly ignoreChecksums: boolean,
    private readonly warn: (message: string) => void,
  ) {
    tally.datagrams = this.counts;
  }

  get holdsDatagrams(): boolean {
    return this.#flows().some((flow) => flow.holdsDatagrams);
  }

  *push(received: ReceivedDatagram): Generator<Packet> {
    const { host, route, bytes, timeMs } = received;
    this.counts.received++;
    if (timeMs - this.#lastHeardMs > SILENCE_MS && detectFormat(bytes)) yield* this.#startAfresh(host);
    if (host === this.#host && this.#routes.has(route) && (yield* this.#place(received))) return;

    const format = detectFormat(bytes);
    if (format && host === this.#host) return yield* this.#addRoute(received, format);
    if (format && !this.#warnedOfHost) {
      this.#warnedOfHost = true;
      this.warn(`${host} sends Chapter 10 too, and is ignored for as long as ${this.#host} does`);
    }
    this.counts.foreign++;
    if (this.#unplaced.push(received) > MAX_UNPLACED) this.#unplaced.shift();
  }

  /** Gives what has waited too long for missing datagrams. */
  *expire(nowMs: number): Generator<Packet> {
    for (const flow of this.#flows()) yield* flow.expire(nowMs);
  }

  /** Stops waiting for any datagram that is missing. */
  *flush(): Generator<Packet> {
    for (const flow of this.#flows()) yield* flow.flush();
  }

  *end(): Generator<Packet> {
    for (const route of this.#routes.keys()) yield* this.#endRoute(route);
  }

  #flows(): UdpFlow[] {
    return [...this.#routes.values()].flatMap(({ flows }) => [...flows.values()]);
  }

  *#startAfresh(host: string): Generator<Packet> {
    if (host !== this.#host) yield* this.end();
    else for (const flow of this.#flows()) yield* flow.resume();
    this.#host = host;
  }

  *#addRoute(received: ReceivedDatagram, format: TransferFormat): Generator<Packet, void> {
    const { host, route } = received;
    yield* this.#endRoute(route);
    if (this.#routes.size >= MAX_FLOWS) yield* this.#endRoute(this.#routes.keys().next().value!);
    // A sender that has started again has a new port, and what it sent before comes first.
    yield* this.flush();
    this.#routes.set(route, { format, flows: new Map() });

    const earlier = this.#unplaced.filter((other) => other.host === host && other.route === route);
    this.#unplaced = this.#unplaced.filter((other) => !earlier.includes(other));
    for (const other of earlier) if (yield* this.#place(other)) this.counts.foreign--;
    yield* this.#place(received);
  }

  /** Passes a datagram to its flow. False if it does not have the form of its route's others. */
  *#place({ route, bytes, timeMs }: ReceivedDatagram): Generator<Packet, boolean> {
    const { format, flows } = this.#routes.get(route)!;
    const datagram = parseDatagram(format, bytes);
    if (!datagram) return false;
    const { sourceId, sequenceRange } = datagram;
    if (!flows.has(sourceId) && this.#flows().length < 2 * MAX_FLOWS) {
      flows.set(sourceId, new UdpFlow(format, sequenceRange, this.tally, this.ignoreChecksums));
    }
    const flow = flows.get(sourceId);
    if (flow?.sequenceRange !== sequenceRange) return false;
    this.#lastHeardMs = timeMs;
    yield* flow.push(datagram);
    return true;
  }

  *#endRoute(route: string): Generator<Packet> {
    for (const flow of this.#routes.get(route)?.flows.values() ?? []) yield* flow.end();
    this.#routes.delete(route);
  }
}
