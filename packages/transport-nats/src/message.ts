import { percentEscape, type Headers, type ReceivedFrame } from '@longeron/core/transport';
import type { Msg } from 'nats';
import { toTopic } from './subjects.js';

/** A received frame, with what the transport's own headers said. */
export interface Arrival extends ReceivedFrame {
  /** For a retained publish: the place of its copy in the stream of retained values. */
  readonly retainedSequence: number | undefined;
  id: string | undefined;
  ack: (() => void) | undefined;
  replyTo: string | undefined;
}

const ID = 'Nats-Msg-Id';
const RETAINED_SEQUENCE = 'Longeron-Retained-Sequence';

// A header cannot hold a line break, and the client trims it.
const inside = percentEscape(/[\r\n\p{Cs}]/u);
const start = percentEscape(/[^\S\r\n]/, 'start');
const end = percentEscape(/[^\S\r\n]/, 'end');
const ORDINARY = /^[!-$&-~]*$/;
const escape = (value: string): string =>
  ORDINARY.test(value) ? value : end.escape(start.escape(inside.escape(value)));
const unescape = (value: string): string => inside.unescape(start.unescape(end.unescape(value)));

/** A frame's headers as one block of text, or nothing if there are none. Core has checked the names. */
export function encodeHeaders(headers?: Headers, id?: string, retainedSequence?: number): string | undefined {
  let fields = id === undefined ? '' : `${ID}: ${escape(id)}\r\n`;
  if (retainedSequence !== undefined) fields += `${RETAINED_SEQUENCE}: ${retainedSequence}\r\n`;
  if (headers) for (const [name, value] of Object.entries(headers)) fields += `${name}: ${escape(value)}\r\n`;
  return fields === '' ? undefined : `NATS/1.0\r\n${fields}\r\n`;
}

/** The frame that a message carries. */
export function arrivalOf(
  subject: string,
  message: Pick<Msg, 'data' | 'headers'>,
  retained: boolean,
): Arrival {
  let entries: [string, string][] | undefined;
  let id: string | undefined;
  let retainedSequence: number | undefined;
  const fields = message.headers;
  if (fields) {
    for (const [name, values] of fields) {
      const value = unescape(values.length === 1 ? values[0]! : values.join(', '));
      if (name === ID) id = value || undefined;
      else if (name === RETAINED_SEQUENCE) retainedSequence = Number(value);
      // The rest of these are orders to the server, which it would obey again if a bridge copied them.
      else if (!/^nats-(?!service-error)/i.test(name)) (entries ??= []).push([name, value]);
    }
  }
  return {
    topic: toTopic(subject),
    payload: message.data,
    headers: entries && Object.fromEntries(entries),
    retained,
    retainedSequence,
    id,
    ack: undefined,
    replyTo: undefined,
  };
}
