import { AckPolicy, DeliverPolicy, nanos, type ConsumerInfo, type StreamInfo } from 'nats';
import { covers, digest } from '../subjects.js';
import { apiErrorOf, ERRORS, type JetStreamApi } from './api.js';
import { OWN_STREAM } from './own-stream.js';

/** Whose consumer is wanted. */
export interface Claim {
  readonly subject: string;
  readonly group: string | undefined;
  readonly session: string;
}

/** A consumer, and whether it was there before. */
export interface Found {
  readonly info: ConsumerInfo;
  readonly isNew: boolean;
}

const CREATE_ATTEMPTS = 5;

/** Finds the durable pull consumer of a group or of a lone listener, and creates it if need be. */
export async function findConsumer(api: JetStreamApi, stream: StreamInfo, claim: Claim): Promise<Found> {
  const { subject, group } = claim;
  const streamName = stream.config.name;
  const read = (name: string): Promise<ConsumerInfo | undefined> =>
    api.callUnless([ERRORS.consumerNotFound], `read the consumer ${name}`, ({ consumers }) =>
      consumers.info(streamName, name),
    );

  if (group !== undefined && streamName !== OWN_STREAM && /^[\w-]{1,255}$/.test(group)) {
    const theirs = await read(group);
    if (theirs && fits(theirs, stream, subject)) return { info: theirs, isNew: false };
  }

  const { ackWaitMs, sessionExpiryMs } = api.link.settings;
  const config = {
    durable_name: nameOf(claim),
    description: `A ${group === undefined ? 'listener' : 'group'} of Longeron`,
    filter_subject: subject,
    // A consumer of "new" messages that has delivered none yet starts afresh after a crash, and skips its backlog.
    deliver_policy: DeliverPolicy.StartSequence,
    opt_start_seq: stream.state.last_seq + 1,
    ack_policy: AckPolicy.Explicit,
    ack_wait: nanos(ackWaitMs),
    // Each member keeps to its own window. A shared bound would let one member starve the others.
    max_ack_pending: -1,
    max_waiting: 10_000,
    inactive_threshold: group === undefined ? nanos(sessionExpiryMs) : 0,
  };
  for (let attempt = 1; ; attempt++) {
    const existing = await read(config.durable_name);
    if (existing) return { info: existing, isNew: false };
    try {
      const purpose = `create a consumer of ${subject} on the stream ${streamName}`;
      return {
        info: await api.call(purpose, ({ consumers }) => consumers.add(streamName, config)),
        isNew: true,
      };
    } catch (error) {
      // Another member may just have created it, with another start.
      if (!apiErrorOf(error) || attempt === CREATE_ATTEMPTS) throw error;
      await api.link.pause(20 * attempt);
    }
  }
}

function nameOf({ subject, group, session }: Claim): string {
  if (group === undefined) return `listener-${session}`;
  return `${group.replace(/[^\w-]/g, '_').slice(0, 40)}-${digest(JSON.stringify([group, subject]))}`;
}

/** Whether a consumer of the user's delivers just what the listener asks for. */
function fits({ config }: ConsumerInfo, stream: StreamInfo, subject: string): boolean {
  if (config.deliver_subject || config.headers_only || config.ack_policy !== AckPolicy.Explicit) return false;
  const subjects = config.filter_subject ? [config.filter_subject] : config.filter_subjects;
  if (subjects) return subjects.length === 1 && subjects[0] === subject;
  return stream.config.subjects?.every((captured) => covers(subject, captured)) ?? false;
}
