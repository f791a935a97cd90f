import { LongeronError } from '@longeron/core';
import { FilterTree, type SubscribeOptions } from '@longeron/core/transport';
import type { StreamInfo } from 'nats';
import type { Arrival } from '../message.js';
import { subscribePlainly } from '../plain-subscription.js';
import { isSystemSubject, toFilter, toSubject } from '../subjects.js';
import type { JetStreamApi } from './api.js';

const FRESH_MS = 1_000;
const MAX_BYTES = 64 * 2 ** 20;
const FRAME_BYTES = 256;

/**
 * A stream captures a pattern that starts with a wildcard only for the first levels that at-least-once publishers
 * have used. This hears the rest, which are plain publishes, as a plain listener would.
 */
export function subscribeUncaptured(
  api: JetStreamApi,
  stream: StreamInfo,
  options: SubscribeOptions,
  deliver: (arrival: Arrival) => void,
): Promise<() => Promise<void>> {
  let captured = treeOf(stream);
  let lookedAt = performance.now();
  /** Messages that wait for a fresh look at the stream's subjects. */
  let undecided: Arrival[] | undefined;
  let heldBytes = 0;

  const isCaptured = ({ topic }: Arrival): boolean => captured.match(topic).length > 0;

  async function decide(arrivals: Arrival[]): Promise<void> {
    while (arrivals.length > 0) {
      const earlier = arrivals.splice(0);
      const info = await api.stream(stream.config.name).catch(() => undefined);
      if (info) captured = treeOf(info);
      lookedAt = performance.now();
      for (const arrival of earlier) {
        if (isCaptured(arrival)) arrival.ack!();
        else deliver(arrival);
      }
    }
    undecided = undefined;
  }

  return subscribePlainly(api, options, (arrival) => {
    const { topic, payload, id } = arrival;
    if (isCaptured(arrival) || isSystemSubject(toSubject(topic))) return;
    // No broker holds these back for a slow listener.
    const bytes = payload.length + FRAME_BYTES;
    if (heldBytes + bytes > MAX_BYTES) {
      const problem = `${topic}: dropped a plain publish that no stream stores, because the listener is far behind`;
      return api.link.report(new LongeronError('BUFFER_FULL', problem, { topic }));
    }
    heldBytes += bytes;
    arrival.ack = () => void (heldBytes -= bytes);
    // A publisher that sets an id has probably just had its subject added.
    if (undecided) undecided.push(arrival);
    else if (id !== undefined || performance.now() - lookedAt > FRESH_MS)
      void decide((undecided = [arrival]));
    else deliver(arrival);
  });
}

function treeOf({ config }: StreamInfo): FilterTree<true> {
  const tree = new FilterTree<true>();
  for (const subject of config.subjects ?? []) tree.add(toFilter(subject), true);
  return tree;
}
