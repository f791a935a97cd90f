import { LongeronError, type Topic, type TopicOptions } from '@longeron/core';
import { checkOptions, is } from '@longeron/core/internal';
import { quote, suggest } from './check/mistakes.js';
import type { DecodedMessage, MessageDefinition, Values } from './model.js';
import { judgeOf, testOf } from './values/conditions.js';
import { decodeValues, type Words } from './values/decoder.js';
import { encodeValues } from './values/encoder.js';
import { decodedTopic } from './wire/schema.js';

/** How data words lie in bytes. */
export interface ByteOptions {
  /** Which byte of each word comes first. Default `big-endian`, as on the bus. */
  readonly byteOrder?: 'big-endian' | 'little-endian';
}

/** An interface control document, checked and immutable. */
export interface Icd {
  /** In the order written. */
  readonly messages: readonly MessageDefinition[];
  /** What its author should know, though nothing is wrong: each with its file and line. */
  readonly notices: readonly string[];
  /** The message of that name. Throws if there is none. */
  message(name: string): MessageDefinition;
  /**
   * The values in a message's data: 16-bit words, or bytes in a `Uint8Array`. Throws `INVALID_PAYLOAD` if its
   * `when` does not hold, and `MESSAGE_REFUSED` if its `rejectWhen` does.
   */
  decode(name: string, data: readonly number[] | Uint16Array | Uint8Array, options?: ByteOptions): Values;
  /** A message's data words. Throws `INVALID_VALUE` if a value is missing, unknown or does not fit. */
  encode(name: string, values: Values): number[];
  /** As `encode`, with two bytes for each word. */
  encodeBytes(name: string, values: Values, options?: ByteOptions): Uint8Array;
  /** The topic on which the adapter publishes the message. `longeron gen` writes the same with typed values. */
  topic(name: string, options?: TopicOptions): Topic<DecodedMessage, 'channel'>;
}

const BYTE_RULES = { byteOrder: is.oneOf('big-endian', 'little-endian') };

function isLittleEndian(name: string, options: ByteOptions | undefined): boolean {
  if (options !== undefined) checkOptions(name, options, BYTE_RULES);
  return options?.byteOrder === 'little-endian';
}

function wordsOf(name: string, data: Words, options: ByteOptions | undefined): Words {
  if (data instanceof Uint16Array) return data;
  if (data instanceof Uint8Array) {
    if (data.length % 2 === 1)
      throw new LongeronError('INVALID_PAYLOAD', `${name}: ${data.length} bytes are not whole words`);
    const view = new DataView(data.buffer, data.byteOffset, data.length);
    const littleEndian = isLittleEndian(name, options);
    return Array.from({ length: data.length / 2 }, (_, at) => view.getUint16(at * 2, littleEndian));
  }
  const isWord = (word: unknown): boolean => typeof word === 'number' && (word & 0xffff) === word;
  if (Array.isArray(data) && data.findIndex((word) => !isWord(word)) < 0) return data as number[];
  throw new LongeronError(
    'INVALID_PAYLOAD',
    `${name}: the data must be words from 0 to 65535, or a Uint8Array`,
  );
}

function checkConditions(message: MessageDefinition, words: Words): void {
  const verdict = judgeOf(message)(words);
  if (verdict === 'accepted') return;
  const rejected = verdict === 'rejected';
  const cause = (rejected ? message.rejectWhen : message.when).find(
    (condition) => testOf(condition)(words) === rejected,
  );
  const state = `${cause?.path.join('.')} is ${rejected ? '' : 'not '}${cause?.values.join(' or ')}`;
  if (rejected) throw new LongeronError('MESSAGE_REFUSED', `${message.name} is marked as faulty: ${state}`);
  throw new LongeronError('INVALID_PAYLOAD', `the words are not those of ${message.name}: ${state}`);
}

function freeze<T>(value: T): T {
  if (typeof value !== 'object' || value === null || Object.isFrozen(value)) return value;
  Object.values(value).forEach(freeze);
  return Object.freeze(value);
}

export function icdOf(messages: readonly MessageDefinition[], notices: readonly string[]): Icd {
  const byName = new Map(messages.map((definition) => [definition.name, definition]));
  const message = (name: string): MessageDefinition => {
    const found = byName.get(name);
    if (found) return found;
    const hint = suggest(String(name), byName.keys());
    throw new LongeronError('INVALID_OPTION', `the ICD has no message ${quote(String(name))}; ${hint}`);
  };
  return freeze<Icd>({
    messages,
    notices,
    message,
    decode(name, data, options) {
      const definition = message(name);
      const words = wordsOf(name, data, options);
      checkConditions(definition, words);
      return decodeValues(definition, words);
    },
    encode: (name, values) => encodeValues(message(name), values),
    encodeBytes(name, values, options) {
      const words = encodeValues(message(name), values);
      const view = new DataView(new ArrayBuffer(words.length * 2));
      const littleEndian = isLittleEndian(name, options);
      words.forEach((word, at) => view.setUint16(at * 2, word, littleEndian));
      return new Uint8Array(view.buffer);
    },
    topic: (name, options) => decodedTopic(message(name), options),
  });
}
