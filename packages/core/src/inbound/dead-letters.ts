import { backOff } from '../bus/backoff.js';
import type { Counter } from '../bus/counters.js';
import type { Wiring } from '../bus/wiring.js';
import { LongeronError, messageOf } from '../errors.js';
import { plainRoute } from '../outbound/route.js';
import type { Headers } from '../transport/frame.js';

export const DEFAULT_PREFIX = 'dead-letter';
const MAX_CAUSE_LENGTH = 1000;

/** A message that nobody could take, and why. */
export interface DeadLetter {
  readonly topic: string;
  readonly payload: Uint8Array;
  readonly headers: Headers | undefined;
  readonly id: string | undefined;
  readonly error: LongeronError;
  readonly attempts: number;
}

export interface DeadLetterOptions {
  readonly prefix: string;
  readonly atLeastOnce: boolean;
  readonly counter: Counter;
  readonly signal: AbortSignal;
}

/** Publishes a dead letter. For at-least-once it keeps trying, and resolves to false only if the signal stops it. */
export async function sendDeadLetter(
  wiring: Wiring,
  letter: DeadLetter,
  options: DeadLetterOptions,
): Promise<boolean> {
  const { link, sender, counters, errors } = wiring;
  const { prefix, atLeastOnce, counter, signal } = options;
  // A listener that fails on dead letters would otherwise feed itself for ever.
  if (letter.topic.startsWith(`${prefix}/`)) return true;

  const pattern = `${prefix}/{...topic}`;
  const route = { ...plainRoute(pattern, counters.of(pattern)), filter: `${prefix}/#`, atLeastOnce };
  const topic = `${prefix}/${letter.topic}`;
  let headers = link.capabilities.headers === true ? headersOf(letter) : undefined;
  for (let failures = 1; ; failures++) {
    try {
      await sender.send(route, topic, letter.payload, headers, atLeastOnce ? 'patient' : 'awaited');
      counter.deadLettered++;
      return true;
    } catch (cause) {
      const { code } = cause as LongeronError;
      if (code === 'MESSAGE_TOO_LARGE' && headers) {
        // The payload matters more than the note on it, which errors$ has had.
        headers = undefined;
        continue;
      }
      errors.report(
        new LongeronError(code, `cannot send a dead letter: ${messageOf(cause)}`, { cause, topic }),
      );
      if (!atLeastOnce || !(await backOff(failures, 250, 30_000, signal))) return false;
    }
  }
}

function headersOf({ headers, id, error, attempts }: DeadLetter): Headers {
  return {
    ...headers,
    'dead-letter-code': error.code,
    'dead-letter-cause': messageOf(error.cause ?? error).slice(0, MAX_CAUSE_LENGTH),
    'dead-letter-attempts': String(attempts),
    ...(id !== undefined && { 'dead-letter-id': id }),
  };
}
