import type { Schema } from '../codec/schema.js';
import { zeroCounts } from '../bus/counters.js';
import type { Wiring } from '../bus/wiring.js';
import type { Membership } from '../link/subscriptions.js';
import { plainRoute } from '../outbound/route.js';
import { RESERVED_LEVEL } from '../topic/levels.js';
import type { TopicOptions } from '../topic/topic.js';

export const QUESTIONS = `${RESERVED_LEVEL}/discover`;
export const ANNOUNCEMENTS = `${RESERVED_LEVEL}/announce`;
export const VERSION = 1;
/** Larger discovery messages are neither sent nor read. */
export const MAX_MESSAGE_BYTES = 512 * 1024;

export type Role = 'publishes' | 'listens' | 'serves' | 'requests';

/** One thing that a bus does with a topic or service. */
export interface Entry {
  readonly role: Role;
  readonly pattern: string;
  /** The topics that it concerns, with `+` and `#`. */
  readonly filter: string;
  readonly options: TopicOptions;
  readonly schema?: Schema;
  readonly replySchema?: Schema;
}

/** Asks every bus for its revision, or one bus or all (`*`) for their entries. */
export interface Question {
  readonly version: number;
  readonly list?: string;
}

/** A bus's word on itself. */
export interface Announcement {
  readonly version: number;
  readonly id: string;
  readonly name: string;
  /** Changes whenever its entries do. */
  readonly revision: number;
  /** With `part`, a piece of the whole list. Without, additions to it. */
  readonly entries?: readonly Entry[];
  /** From 1 to `parts`. */
  readonly part?: number;
  readonly parts?: number;
  readonly closed?: boolean;
}

/** Sends past middleware and counts, and only while connected: discovery must not crowd out messages. */
export function say({ link, outbox }: Wiring, topic: string, message: Question | Announcement): void {
  if (!link.connected) return;
  const frame = { topic, payload: Buffer.from(JSON.stringify(message)), headers: undefined, retain: false };
  void outbox.send(frame, plainRoute(topic, zeroCounts()), 0, 'detached');
}

/** Hands on each JSON object of this version. Anybody may publish here, so its members are yet to be checked. */
export function hear(
  wiring: Wiring,
  filter: string,
  onMessage: (message: Record<string, unknown>) => void,
): Membership {
  return wiring.subscriptions.join(
    { filter, retained: false },
    {
      receive({ payload }) {
        const message = payload.length <= MAX_MESSAGE_BYTES ? parse(payload) : undefined;
        if (message?.version === VERSION) onMessage(message);
      },
    },
  );
}

function parse(payload: Uint8Array): Record<string, unknown> | undefined {
  try {
    return JSON.parse(Buffer.from(payload).toString()) as Record<string, unknown>;
  } catch {
    return undefined;
  }
}
