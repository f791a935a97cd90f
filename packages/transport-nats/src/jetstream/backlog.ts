import type { ConsumerInfo, StreamInfo } from 'nats';
import { ERRORS, type JetStreamApi } from './api.js';

/**
 * The sequence of the oldest message that a consumer may still need, or one past the last. `info` must have been read
 * before this call, so that a consumer that it misses starts after `info`'s last message.
 */
export async function oldestNeeded(api: JetStreamApi, { config, state }: StreamInfo): Promise<number> {
  const consumers = await api.call(`list the consumers of ${config.name}`, async ({ consumers }) => {
    const found: ConsumerInfo[] = [];
    for await (const consumer of consumers.list(config.name)) found.push(consumer);
    return found;
  });
  // The list leaves out a consumer that is electing its leader.
  if (consumers.length < state.consumer_count) return state.first_seq;
  const needs = await Promise.all(consumers.map((consumer) => oldestNeededBy(api, consumer)));
  return needs.reduce((oldest, sequence) => Math.min(oldest, sequence), state.last_seq + 1);
}

async function oldestNeededBy(api: JetStreamApi, consumer: ConsumerInfo): Promise<number> {
  const { stream_name, config, ack_floor, num_ack_pending, num_pending } = consumer;
  if (num_ack_pending === 0 && num_pending === 0) return Infinity;
  // The floor of a consumer with little traffic lies far behind its first waiting message.
  const request = {
    seq: Math.max(ack_floor.stream_seq + 1, config.opt_start_seq ?? 0),
    next_by_subj: config.filter_subject ?? '>',
  };
  const next = await api.callUnless(
    [ERRORS.noMessage],
    `read the backlog of ${consumer.name}`,
    ({ streams }) => streams.getMessage(stream_name, request),
  );
  return next?.seq ?? Infinity;
}
