import { describeBounds, type Bounds } from '../bus/bounds.js';
import type { ErrorChannel } from '../bus/error-channel.js';
import { asLongeronError, LongeronError } from '../errors.js';
import type { Frame } from '../transport/frame.js';
import type { Parcel } from './backlog.js';

/** Counts how each parcel's way ended, and tells its publisher, or `errors$` if nobody waits. */
export class Outcomes {
  constructor(
    private readonly bounds: Bounds,
    private readonly errors: ErrorChannel,
  ) {}

  sent({ counter, messages, outcome }: Parcel): void {
    counter.published += messages;
    outcome?.resolve();
  }

  refused({ counter, messages, outcome, frame }: Parcel, thrown: unknown): void {
    counter.failed += messages;
    if (outcome) outcome.reject(refusal(thrown, frame));
    else if (messages > 0) this.errors.report(refusal(thrown, frame));
  }

  crowdedOut({ counter, messages, outcome, pattern, frame: { topic } }: Parcel): void {
    const full = `the send buffer is full (${describeBounds(this.bounds)})`;
    const cause = `${full}; await each publish, or raise connect's buffer`;
    counter.dropped += messages;
    if (outcome)
      outcome.reject(new LongeronError('BUFFER_FULL', `cannot publish on ${topic}: ${cause}`, { topic }));
    else if (messages > 0) this.errors.dropped(pattern, cause, messages);
  }

  /** Those that nobody awaits are reported as one. */
  leftUnsent(parcels: Iterable<Parcel>, closed: LongeronError): void {
    let unawaited = 0;
    for (const { counter, messages, outcome, isWanted } of parcels) {
      if (isWanted?.() === false) {
        outcome?.resolve();
        continue;
      }
      counter.dropped += messages;
      if (outcome) outcome.reject(closed);
      else unawaited += messages;
    }
    if (unawaited > 0)
      this.errors.report(new LongeronError('CLOSED', `the bus closed with ${unawaited} messages unsent`));
  }
}

export function refusal(thrown: unknown, { topic }: Frame): LongeronError {
  return asLongeronError(thrown, 'BROKER_ERROR', `cannot publish on ${topic}`, topic);
}
