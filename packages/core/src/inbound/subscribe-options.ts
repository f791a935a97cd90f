import { createHash, randomUUID } from 'node:crypto';
import { LongeronError } from '../errors.js';
import type { Link } from '../link/link.js';
import type { BoundTopic } from '../topic/topic.js';
import type { SubscribeOptions } from '../transport/frame.js';

/** The most at-least-once broker messages that a subscription holds unacknowledged. */
export const MAX_WINDOW = 1000;

/** What to ask the transport for, once it is known to be capable of it. */
export function subscribeOptions(
  link: Link,
  topic: BoundTopic,
  group: string | undefined,
  window: number,
  concurrency = window,
): SubscribeOptions {
  const { pattern, atLeastOnce, retain } = topic.definition;
  if (atLeastOnce) link.require('atLeastOnce', pattern);
  if (retain) link.require('retain', pattern);
  if (group !== undefined) {
    link.require('groups', `a group on ${pattern}`);
    if (Buffer.byteLength(group) > 128)
      throw new LongeronError('INVALID_OPTION', "a group's name has at most 128 bytes");
  }
  const filter = topic.name;
  return {
    filter,
    group,
    // Every member would get the last value, and a group handles each message once.
    retained: retain && group === undefined,
    atLeastOnce: atLeastOnce
      ? { session: sessionOf(group, filter), window, concurrency, filter: topic.definition.filter }
      : undefined,
  };
}

/** Brokers store a group's backlog under this name, so it must never change from one release to the next. */
function sessionOf(group: string | undefined, filter: string): string {
  const identity = group === undefined ? randomUUID() : JSON.stringify([group, filter]);
  return createHash('sha256').update(identity).digest('hex').slice(0, 20);
}
