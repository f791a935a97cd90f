import type { Codec } from '../codec/codec.js';
import { LongeronError } from '../errors.js';
import { checkOptions, is } from '../options.js';
import { bindParams, fillPattern, parsePattern, type Params, type Segment } from './pattern.js';

/** The names of a pattern's parameters. */
export type ParamNames<Pattern extends string> = Pattern extends `${string}{${infer Name}}${infer Tail}`
  ? (Name extends `...${infer Rest}` ? Rest : Exclude<Name, '""'>) | ParamNames<Tail>
  : never;

/** How a topic's messages travel. */
export interface TopicOptions {
  /** `at-least-once` has the broker keep each message until a handler has finished with it. */
  readonly delivery?: 'at-most-once' | 'at-least-once';
  /** The broker keeps each concrete topic's last value for late listeners. */
  readonly retain?: boolean;
  /** Packs the messages of one concrete topic into fewer broker messages. */
  readonly batch?: boolean | BatchOptions;
}

/** When a batch leaves. */
export interface BatchOptions {
  /** Default 1,000. */
  readonly maxMessages?: number;
  /** Default 65,536, and never more than the broker takes. */
  readonly maxBytes?: number;
  /** How long its first message waits for others. Default 0: until the end of the current tick. */
  readonly delayMs?: number;
}

/**
 * A name and a type, shared by publishers and listeners. `Names` are all its parameters, and `Unbound` those
 * that have no value yet: they match anything, and forbid publishing.
 */
export interface Topic<T, Names extends string = never, Unbound extends string = Names> {
  /** As given to `topic()`, whatever values `with` has bound since. */
  readonly pattern: string;
  /** Turns its values into payloads, and back. */
  readonly codec: Codec<T>;
  /** As given to `topic()`. */
  readonly options: TopicOptions;
  /** The parameters that have no value yet. */
  readonly unbound: readonly Unbound[];
  /** The same topic with values, any non-empty strings, for some or all parameters. */
  with<const Given extends { readonly [Name in Unbound]?: string }>(
    params: Given & { readonly [Name in keyof Given]-?: Name extends Unbound ? string : never },
  ): Topic<T, Names, Exclude<Unbound, keyof Given>>;
  /** The topic's name, with `+` and `#` for unbound parameters. */
  toString(): string;
}

/** What all bindings of one `topic()` call share. */
export interface Definition<T = unknown> {
  readonly pattern: string;
  readonly codec: Codec<T>;
  readonly options: TopicOptions;
  readonly segments: readonly Segment[];
  /** Matches every binding. */
  readonly filter: string;
  readonly atLeastOnce: boolean;
  readonly retain: boolean;
  readonly batch: Required<BatchOptions> | undefined;
}

/** The one implementation of `Topic`, with what the bus needs worked out in advance. */
export class BoundTopic<T = unknown> {
  readonly pattern: string;
  readonly codec: Codec<T>;
  readonly options: TopicOptions;
  readonly unbound: readonly string[];
  readonly name: string;

  constructor(
    readonly definition: Definition<T>,
    readonly params: Params,
  ) {
    ({ pattern: this.pattern, codec: this.codec, options: this.options } = definition);
    const names = definition.segments.flatMap((segment) => (typeof segment === 'string' ? [] : segment.name));
    this.unbound = Object.freeze(names.filter((name) => !Object.hasOwn(params, name)));
    this.name = fillPattern(definition.pattern, definition.segments, params);
    Object.freeze(this);
  }

  with(given: Params): BoundTopic<T> {
    const { pattern, segments } = this.definition;
    return new BoundTopic(this.definition, bindParams(pattern, segments, this.params, given));
  }

  toString(): string {
    return this.name;
  }
}

/** Opens a user's topic. It looks at the shape, because generated topics may come from another copy of core. */
export function boundTopic<T>(topic: Topic<T, string, string>): BoundTopic<T> {
  const bound = topic as unknown as BoundTopic<T> | undefined;
  if (bound?.definition) return bound;
  throw new LongeronError('INVALID_TOPIC', 'expected a topic made by topic(pattern, codec)');
}

export function checkCodec(
  place: string,
  codec: Partial<Codec<never>> | Partial<Codec<unknown>> | undefined,
): void {
  if (typeof codec?.encode === 'function' && typeof codec.decode === 'function') return;
  throw new LongeronError('INVALID_OPTION', `${place} needs a codec, such as json() or protobuf(type)`);
}

/**
 * Defines a topic: a plain immutable value, with no connection. `{name}` is one level, and `{...name}` one or
 * more final levels.
 *
 * @example const position = topic('aircraft/{tail}/position', json<Position>());
 */
export function topic<T, const Pattern extends string>(
  pattern: Pattern,
  codec: Codec<T>,
  options: TopicOptions = {},
): Topic<T, ParamNames<Pattern>> {
  const segments = parsePattern(pattern);
  checkCodec(`topic ${pattern}`, codec as Codec<unknown>);
  checkOptions(`topic ${pattern}`, options, {
    delivery: is.oneOf('at-most-once', 'at-least-once'),
    retain: is.boolean,
    batch: is.booleanOr(is.shape({ maxMessages: is.count, maxBytes: is.count, delayMs: is.milliseconds })),
  });
  const {
    maxMessages = 1000,
    maxBytes = 65_536,
    delayMs = 0,
  } = typeof options.batch === 'object' ? options.batch : {};
  const definition: Definition<T> = {
    pattern,
    codec,
    options: Object.freeze({ ...options }),
    segments,
    filter: fillPattern(pattern, segments, {}),
    atLeastOnce: options.delivery === 'at-least-once',
    retain: options.retain ?? false,
    batch: options.batch ? { maxMessages, maxBytes, delayMs } : undefined,
  };
  return new BoundTopic(definition, Object.freeze({})) as unknown as Topic<T, ParamNames<Pattern>>;
}
