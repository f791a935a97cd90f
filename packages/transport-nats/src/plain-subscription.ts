import type { SubscribeOptions } from '@longeron/core/transport';
import type { Msg } from 'nats';
import type { JetStreamApi } from './jetstream/api.js';
import { parsePubAck } from './jetstream/pub-ack.js';
import { OWN_INBOX } from './link.js';
import { arrivalOf, type Arrival } from './message.js';
import { queueOf, startsWithWildcard, toSubject, toTopic } from './subjects.js';

/** An at-most-once subscription. Resolves to the function that ends it. */
export async function subscribePlainly(
  api: JetStreamApi,
  { filter, group }: Pick<SubscribeOptions, 'filter' | 'group'>,
  deliver: (arrival: Arrival) => void,
): Promise<() => Promise<void>> {
  const { link } = api;
  const subject = toSubject(filter);
  const hearsInboxes = startsWithWildcard(subject);
  // The client decodes a message's subject anew each time, and here there is only one.
  const onlySubject = /[*>]/.test(subject) ? undefined : subject;
  let isEnded = false;

  function take(message: Msg): void {
    const { reply, headers } = message;
    // A status, such as "no responders", is the server's word and no message.
    if (headers?.code) return;
    // A consumer's deliveries go to an inbox, but bear their first subject: they would be second copies.
    if (hearsInboxes && reply?.startsWith('$JS.ACK.')) return;
    const arrival = arrivalOf(onlySubject ?? message.subject, message, false);
    if (reply && !reply.startsWith(OWN_INBOX)) arrival.replyTo = toTopic(reply);
    deliver(arrival);
  }

  // A stream that captures a service's subject answers each request. A real reply may look the same, but will
  // not name a stream that exists.
  function takeReply(message: Msg): void {
    const stream = message.headers ? undefined : parsePubAck(message.data)?.stream;
    if (stream === undefined) return take(message);
    void api.mayHaveStream(stream).then((exists) => exists || isEnded || take(message));
  }

  const queue = group === undefined ? undefined : queueOf(group, subject);
  const subscription = await link.subscribe(subject, subject.startsWith('_INBOX.') ? takeReply : take, queue);
  return () => {
    isEnded = true;
    subscription.unsubscribe();
    return link.flush().catch(() => undefined);
  };
}
