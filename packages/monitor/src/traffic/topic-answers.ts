import type { LimitState, TopicAnswer, TopicSummary } from '../api.js';
import { fieldRows, MAX_ROWS, shorten, worstLimit } from '../values/field-rows.js';
import { hexOf, type Reader, type Reading } from '../values/reader.js';
import { nowMs, staleAfterMs } from './rate-meter.js';
import type { TrackedTopic } from './traffic.js';

const MAX_PREVIEW_TEXT = 8192;
const MAX_PREVIEW_BYTES = 1024;

/** A topic's line in the tree. */
export function summarize(topic: TrackedTopic, reader: Reader): TopicSummary {
  const atMs = nowMs();
  return {
    name: topic.name,
    rateHz: topic.meter.rateHz(atMs),
    ageMs: Math.round(atMs - topic.meter.lastAtMs),
    retained: topic.retained || undefined,
    stale: isStale(topic, reader) || undefined,
    limit: limitOf(topic, reader),
    measured: reader.hasUnits || undefined,
  };
}

/** Whether a topic has been silent for longer than its schema's rate allows. */
export function isStale({ meter }: TrackedTopic, { expectedRateHz }: Reader): boolean {
  return expectedRateHz !== undefined && nowMs() - meter.lastAtMs > staleAfterMs(expectedRateHz);
}

/** A topic's latest message. */
export function describe(topic: TrackedTopic, reader: Reader): Omit<TopicAnswer, 'publishers' | 'listeners'> {
  const { format, value, problem } = readLatest(topic, reader);
  const fields = value === undefined ? [] : fieldRows(value, reader.shape);
  const cut = fields.length >= MAX_ROWS ? `Only the first ${MAX_ROWS} lines are shown.` : undefined;
  return {
    ...summarize(topic, reader),
    count: topic.meter.count,
    bytes: topic.bytes,
    expectedRateHz: reader.expectedRateHz,
    description: reader.description,
    format,
    problem: problem ?? cut,
    fields,
    payload: preview(topic.payload, format),
    headers: topic.headers,
  };
}

function readLatest({ payload, bytes }: TrackedTopic, reader: Reader): Reading {
  if (payload.length === bytes) return reader.read(payload);
  return { format: 'bytes', problem: 'The payload is too large to keep, so only its start is shown.' };
}

function limitOf(topic: TrackedTopic, reader: Reader): LimitState | undefined {
  if (!reader.hasLimits) return undefined;
  const { value, problem } = readLatest(topic, reader);
  return problem ? undefined : worstLimit(value, reader.shape);
}

function preview(payload: Uint8Array, format: Reading['format']): string {
  if (format === 'json' || format === 'text')
    return shorten(new TextDecoder().decode(payload), MAX_PREVIEW_TEXT);
  return hexOf(payload.subarray(0, MAX_PREVIEW_BYTES)) + (payload.length > MAX_PREVIEW_BYTES ? ' …' : '');
}
