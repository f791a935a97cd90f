import { LongeronError } from '@longeron/core';
import type { SubscribeOptions } from '@longeron/core/transport';
import type { Link } from '../link.js';
import type { Arrival } from '../message.js';
import { RESUME_MS, Unavailable } from './api.js';
import type { RetainedValues } from './retained.js';

/** How long after a value was stored its live copy may still be on its way. */
const OVERLAP_MS = 10_000;

type End = () => Promise<void>;

/**
 * Starts a subscription by `listen`, and adds the last values to it, each once and none out of order. `served` holds
 * the subscriptions that have had theirs on some connection.
 */
export async function subscribeRetained(
  link: Link,
  values: RetainedValues,
  served: Set<string>,
  { filter, atLeastOnce }: SubscribeOptions,
  listen: (take: (arrival: Arrival) => void) => Promise<End>,
  deliver: (arrival: Arrival) => void,
): Promise<End> {
  const key = atLeastOnce ? `session ${atLeastOnce.session}` : `filter ${filter}`;
  const resumes = served.has(key);
  /** Present while the last values are being read. */
  let heardLive: Set<string> | undefined = new Set();
  /** The places of the values delivered as retained. Live copies up to there are repeats, or older. */
  const delivered = new Map<string, number>();
  let forgetAt = Infinity;

  function isStale({ topic, retainedSequence }: Arrival): boolean {
    if (performance.now() > forgetAt) delivered.clear();
    const place = delivered.get(topic);
    if (place === undefined || retainedSequence === undefined) return false;
    if (retainedSequence >= place) delivered.delete(topic);
    return retainedSequence <= place;
  }

  function takeLive(arrival: Arrival): void {
    if (delivered.size > 0 && isStale(arrival)) return arrival.ack?.();
    heardLive?.add(arrival.topic);
    deliver(arrival);
  }

  function takeStored(arrival: Arrival, sequence: number): void {
    if (!heardLive || heardLive.has(arrival.topic) || delivered.has(arrival.topic)) return;
    delivered.set(arrival.topic, sequence);
    deliver(arrival);
  }

  async function readPatiently(): Promise<void> {
    while (heardLive) {
      try {
        return await values.read(filter, takeStored);
      } catch (error) {
        if (error instanceof LongeronError) link.report(error);
        if (!(error instanceof Unavailable)) return;
      }
    }
  }

  function finishReading(): void {
    heardLive = undefined;
    forgetAt = performance.now() + OVERLAP_MS;
  }

  const endLive = await listen(takeLive);
  const end = (): Promise<void> => {
    finishReading();
    if (link.isOpen()) served.delete(key);
    return endLive();
  };
  try {
    // A consumer that resumes gets all that it missed, so a last value would only come ahead of older ones.
    if (resumes && atLeastOnce) finishReading();
    else if (resumes) await link.within(RESUME_MS, readPatiently().then(finishReading));
    else await values.read(filter, takeStored).then(finishReading);
  } catch (error) {
    if (link.isOpen()) await end();
    throw error;
  }
  served.add(key);
  return end;
}
