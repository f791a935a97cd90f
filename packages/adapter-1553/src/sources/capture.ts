import { LongeronError } from '@longeron/core';
import { PcapScanner } from '../capture/pcap.js';
import { UdpFrames } from '../capture/udp-frames.js';
import type { Packet } from '../chapter10/packet.js';
import { UdpTransfer } from '../chapter10/udp-transfer.js';
import type { InputContext } from './input.js';

/** Frames stand in for time, so a late datagram is waited for by how far on it is, however the capture was stamped. */
const MS_PER_FRAME = 0.1;
const FRAMES_PER_EXPIRY = 64;

/** Reads the Chapter 10 packets in the UDP datagrams of a pcap or pcapng file. */
export class CaptureReader {
  readonly #scanner = new PcapScanner();
  readonly #frames = new UdpFrames();
  readonly #transfer: UdpTransfer;
  #frameCount = 0;

  constructor(
    private readonly name: string,
    private readonly context: InputContext,
  ) {
    this.#transfer = new UdpTransfer(context.tally, context.ignoreChecksums, context.warn);
  }

  *push(chunk: Uint8Array): Generator<Packet> {
    for (const frame of this.#scanner.push(chunk)) {
      const timeMs = ++this.#frameCount * MS_PER_FRAME;
      const datagram = this.#frames.datagramOf(frame, timeMs);
      if (datagram) yield* this.#transfer.push(datagram);
      if (this.#frameCount % FRAMES_PER_EXPIRY === 0) yield* this.#transfer.expire(timeMs);
    }
    if (!this.#scanner.broken) return;
    yield* this.#transfer.end();
    throw new LongeronError(
      'INVALID_SOURCE',
      `${this.name}: the capture's record at byte ${this.#scanner.unreadOffset} has an impossible length, so nothing after it can be read; a tool such as pcapfix may mend the file`,
    );
  }

  *end(): Generator<Packet> {
    yield* this.#transfer.end();
    const { warn } = this.context;
    const { clipped, unknownLinkType } = this.#frames;
    const { unreadOffset } = this.#scanner;
    if (unreadOffset !== undefined) warn(`the capture's last frame, at byte ${unreadOffset}, is cut short`);
    if (clipped > 0)
      warn(`the capture kept only the start of ${clipped} of its frames; capture whole ones (tcpdump -s 0)`);
    if (unknownLinkType !== undefined)
      warn(`skipped frames of link type ${unknownLinkType}, which is not understood`);
  }
}
