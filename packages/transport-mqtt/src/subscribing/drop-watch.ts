import { LongeronError } from '@longeron/core';
import { connectionLost } from '../link/failures.js';
import type { Link } from '../link/link.js';
import { randomName } from '../link/links.js';
import { MAX_PACKET_ID } from '../link/protocol.js';
import { PROBE_PREFIX } from './probes.js';
import type { SessionContext } from './session.js';

const DEFAULT_MAX_QUEUED = 1000;
const REPORT_EVERY_MS = 1000;
const QUIET_MS = 250;

/**
 * Notices the messages that Mosquitto drops from a session, of which it tells no client. It numbers a message
 * before it finds the queue full, so a drop leaves a gap in the packet ids, which the next message reveals.
 *
 * Its limit also applies to the packets that wait for the socket. A message that is dropped there stays in flight,
 * and takes up room, until the client reconnects. The gaps look alike, so each is followed by a reconnection.
 */
export class DropWatch {
  readonly #link: Link;
  readonly #context: SessionContext;
  #lastPacketId: number | undefined;
  /** How many of the latest packets, in a row, were redeliveries. */
  #redeliveries = 0;
  /** How many more packets it takes before a full queue is plausible. */
  #untilSuspicious: number;
  #dropped = 0;
  #isSure = true;
  #isIdle = true;
  #needsReconnection = false;
  #hasEnded = false;
  #reportTimer: NodeJS.Timeout | undefined;
  #quietTimer: NodeJS.Timeout | undefined;

  constructor(link: Link, context: SessionContext) {
    this.#link = link;
    this.#context = context;
    this.#untilSuspicious = link.isResumed ? 1 : DEFAULT_MAX_QUEUED;
    void link.ended.then(() => {
      this.#hasEnded = true;
      this.#report();
    });
  }

  received(packetId: number, isRedelivery: boolean): void {
    const gap = (packetId - (this.#lastPacketId ?? packetId - 1) - 1 + MAX_PACKET_ID) % MAX_PACKET_ID;
    const redeliveries = this.#redeliveries;
    this.#lastPacketId = packetId;
    this.#redeliveries = isRedelivery ? redeliveries + 1 : 0;
    this.#untilSuspicious--;
    this.#isIdle = false;
    // Acknowledged messages leave gaps too, among redeliveries and right after them. But if redeliveries alone
    // would fill a default queue, it has probably dropped some of them, and all that came meanwhile.
    if (gap === 0 || ((isRedelivery || redeliveries > 0) && redeliveries < DEFAULT_MAX_QUEUED)) return;
    this.#needsReconnection = true;
    if (isRedelivery) return;
    this.#dropped += gap;
    if (redeliveries > 0) this.#isSure = false;
    if (!this.#reportTimer) this.#report();
  }

  /** All is acknowledged, so a reconnection would repeat nothing. */
  idle(): void {
    this.#isIdle = true;
    if (this.#needsReconnection) {
      this.#needsReconnection = false;
      setImmediate(() => this.#reconnect());
    } else if (this.#untilSuspicious <= 0 && !this.#quietTimer) {
      this.#probeWhenQuiet();
    }
  }

  #reconnect(): void {
    if (this.#hasEnded) return;
    const { filter, lost } = this.#context;
    lost(connectionLost(new Error(`reconnecting, to fetch any skipped messages on ${filter}`)));
  }

  /** If the last messages of a backlog were dropped, there may be no next one to show it. */
  #probeWhenQuiet(): void {
    const packetId = this.#lastPacketId;
    this.#quietTimer = setTimeout(() => {
      this.#quietTimer = undefined;
      if (!this.#isIdle) return;
      if (packetId === this.#lastPacketId) this.#probe();
      else this.idle();
    }, QUIET_MS).unref();
  }

  /** Sends this session a message of its own. Where that is forbidden, the next real one has to do. */
  #probe(): void {
    const link = this.#link;
    const topic = PROBE_PREFIX + randomName();
    this.#untilSuspicious = DEFAULT_MAX_QUEUED;
    const subscribing = link.subscribe(topic, { qos: 1 });
    link.publish({ topic, payload: Buffer.alloc(0), qos: 1, retain: false });
    void Promise.allSettled([subscribing, link.unsubscribe(topic)]);
  }

  #report(): void {
    this.#reportTimer = undefined;
    if (this.#dropped === 0) return;
    const { filter, links, report } = this.#context;
    const message =
      `${links.endpoint.settings.name} ${this.#isSure ? 'skipped' : 'may have skipped'} ${this.#dropped} ` +
      `at-least-once messages on ${filter}, since its queue for a slow or absent listener was full; any that it ` +
      'still has will come late, and the rest are lost; raise its max_queued_messages';
    this.#dropped = 0;
    this.#isSure = true;
    this.#reportTimer = setTimeout(() => this.#report(), REPORT_EVERY_MS).unref();
    report(new LongeronError('BUFFER_FULL', message, { topic: filter }));
  }
}
