import { topic, type Codec, type Schema, type Topic, type TopicOptions } from '@longeron/core';
import {
  KEEPS_EMPTY,
  matchPattern,
  messageOf,
  parseFilterOrPattern,
  parsePattern,
  patternOfFilter,
} from '@longeron/core/internal';
import { UsageError } from '../shell/exit.js';
import { warn } from '../shell/notices.js';

/** Passes payloads as they are, empty ones too. With a schema, discovery tells other tools how to read them. */
export function rawCodec(schema?: Schema): Codec<Uint8Array> {
  const codec: Codec<Uint8Array> = {
    encode: (payload) => payload,
    decode: (payload) => new Uint8Array(payload),
    schema,
  };
  return Object.assign(codec, { [KEEPS_EMPTY]: true });
}

/** A pattern from the command line, where `+` and `#` also do. */
export function patternArgument(text: string): string {
  if (!text.includes('/') && /^[*>]\.|\.[*>](\.|$)/.test(text)) {
    const meant = text.replaceAll('.', '/').replaceAll('*', '+').replaceAll('>', '#');
    throw new UsageError(`${text} is a NATS subject; topics are written alike for every broker, as ${meant}`);
  }
  return asUsage(() => topic(parseFilterOrPattern(text), rawCodec()).pattern);
}

/** On NATS, `a.b` is one level with a dot in it, where its writer has very likely meant the subject. */
export function warnOfSubject(text: string, url: string): void {
  if (!url.startsWith('nats') || text.includes('/') || !/\w\.\w/.test(text)) return;
  warn(
    `${text} is taken as one level; for the NATS subject of that name, write ${text.replaceAll('.', '/')}`,
  );
}

/** The name of one topic, from the command line. */
export function topicArgument(text: string): string {
  const named = topic(patternArgument(text), rawCodec());
  if (named.unbound.length === 0) return named.toString();
  throw new UsageError(`${text} is a pattern; to send, give a value in place of each wildcard`);
}

function asUsage<T>(parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    throw new UsageError(messageOf(error), { cause: error });
  }
}

/**
 * A concrete topic, under the pattern of its definition where that is known. Discovery then announces a schema
 * once for all its topics, and a broker that stores them keeps them together.
 */
export function concreteTopic(
  name: string,
  type: { readonly pattern?: string; readonly schema?: Schema } | undefined,
  options: TopicOptions,
): Topic<Uint8Array> {
  const codec = rawCodec(type?.schema);
  try {
    const params = type?.pattern === undefined ? undefined : matchPattern(parsePattern(type.pattern), name);
    const bound = params && topic(type!.pattern!, codec, options).with(params as never);
    if (bound?.toString() === name) return bound;
  } catch {
    // The pattern came from the network or a file, and the name does without it.
  }
  const literal = topic(patternOfFilter(name), codec, options);
  if (literal.unbound.length > 0) throw new Error(`${name} has a wildcard, so it is not a topic`);
  return literal;
}
