import type { ConsumerInfo, Subscription } from 'nats';
import { OWN_INBOX, type Link } from '../link.js';
import { digest } from '../subjects.js';
import { NAK } from './ack-subject.js';

const ANSWER_MS = 300;
const CONFIRM_MS = 2_000;
/** Bounds the work. Anything older comes back when its time for acknowledgement is up. */
const MAX_SPAN = 50_000;

const rollCallOf = ({ stream_name, name }: ConsumerInfo): string =>
  `${OWN_INBOX}members.${digest(`${stream_name}.${name}`)}`;

/** Tells members who join that this one is alive, and is working on what it has not acknowledged. */
export function answerRollCalls(link: Link, consumer: ConsumerInfo, member: string): Promise<Subscription> {
  return link.subscribe(rollCallOf(consumer), (call) => void (call.string() !== member && call.respond()));
}

/** Whether no other member of the group answers. A wrong answer costs duplicates or order, never a message. */
export async function isAlone(link: Link, consumer: ConsumerInfo, member: string): Promise<boolean> {
  try {
    await link.client.request(rollCallOf(consumer), member, { timeout: ANSWER_MS });
    return false;
  } catch (error) {
    return (error as { code?: string }).code !== 'PERMISSIONS_VIOLATION';
  }
}

/**
 * Has the server redeliver, now and in order, all that was sent to a connection or process that is gone. Left alone,
 * it would deliver newer messages first and these only after `ack_wait`.
 */
export async function takeOver(
  link: Link,
  { stream_name, name, ack_floor, delivered }: ConsumerInfo,
): Promise<void> {
  // The server does not say which messages are pending, but ignores a NAK for one that is not.
  const subjectFor = (sequence: number): string =>
    `$JS.ACK.${stream_name}.${name}.1.${sequence}.${delivered.consumer_seq}.0.0`;
  const last = delivered.stream_seq;
  for (let sequence = Math.max(ack_floor.stream_seq, last - MAX_SPAN) + 1; sequence < last; sequence++)
    link.send(subjectFor(sequence), NAK);
  // Requests for messages have a queue of their own on the server, and must not overtake these.
  await link.client.request(subjectFor(last), NAK, { timeout: CONFIRM_MS }).catch(() => undefined);
}
