import type { Bus } from '../bus/bus.js';
import { subscription } from '../bus/latest.js';
import type { Subscription } from '../bus/types.js';
import { closedError, wiringOf } from '../bus/wiring.js';
import { bytes } from '../codec/bytes.js';
import { LongeronError } from '../errors.js';
import { checkOptions, is, type Rule } from '../options.js';
import { parseFilterOrPattern } from '../topic/pattern.js';
import { boundTopic, topic, type BoundTopic, type TopicOptions } from '../topic/topic.js';
import { brokerId } from './broker-id.js';
import { Crossing } from './crossing.js';

/** Options of `bridge`. */
export interface BridgeOptions extends Pick<TopicOptions, 'delivery' | 'retain'> {
  /** A bus on the broker to copy from. */
  readonly from: Bus;
  /** A bus on the broker to copy to. */
  readonly to: Bus;
  /** What to copy. `+` and `#` may stand for parameters. A message that matches several is copied once. */
  readonly patterns: readonly string[];
  /** Default `one-way`. */
  readonly direction?: 'one-way' | 'both';
  /** Bridges of one group share the work and, for at-least-once, get what they missed while down. */
  readonly group?: string;
}

const patternsRule: Rule = (value, path) =>
  Array.isArray(value) && value.length > 0 && value.every((each) => typeof each === 'string')
    ? undefined
    : `${path} must be a list of one or more patterns`;

/**
 * Copies broker messages from one bus's broker to another's, with payloads, headers, ids and batches as they are.
 * An at-least-once message is acknowledged once the far broker has it. No message returns to a broker it has been on.
 *
 * @example await bridge({ from: aircraft, to: ground, patterns: ['1553/decoded/#'] });
 */
export async function bridge(options: BridgeOptions): Promise<Subscription> {
  checkOptions('bridge', options?.patterns ? options : { ...options, patterns: [] }, {
    from: is.object,
    to: is.object,
    patterns: patternsRule,
    direction: is.oneOf('one-way', 'both'),
    delivery: is.oneOf('at-most-once', 'at-least-once'),
    retain: is.boolean,
    group: is.text,
  });
  const { patterns, direction, delivery, retain, group } = options;
  const [near, far] = [wiringOf(options.from), wiringOf(options.to)];
  if (near.phase !== 'open' || far.phase !== 'open') throw closedError();
  if (brokerId(near.link.name) === brokerId(far.link.name)) {
    throw new LongeronError(
      'INVALID_OPTION',
      `a bridge needs two brokers, but both ends are ${near.link.name}`,
    );
  }
  // The way that a message has come travels in a header. One end must carry it, or two bridges could loop.
  const place = direction === 'both' ? 'a bridge in both directions' : 'a bridge';
  if (direction === 'both') near.link.require('headers', place);
  if (direction === 'both' || near.link.capabilities.headers !== true) far.link.require('headers', place);

  const given = patterns.map(
    (pattern) =>
      boundTopic(topic(parseFilterOrPattern(pattern), bytes(), { delivery, retain })) as BoundTopic,
  );
  // Two spellings of one filter would be two members of the group, of which only one passes messages on.
  const topics = [...new Map(given.map((each) => [each.name, each])).values()];
  const crossings: Crossing[] = [];
  const all = subscription(() => crossings.forEach((crossing) => void crossing.end()));
  try {
    crossings.push(new Crossing(near, far, topics, group));
    if (direction === 'both') crossings.push(new Crossing(far, near, topics, group));
    await Promise.all(crossings.map((crossing) => crossing.ready));
  } catch (error) {
    all.unsubscribe();
    throw error;
  }
  return all;
}
