import { LongeronError } from '@longeron/core';
import { percentEscape, topicSyntax, type SubscribeOptions } from '@longeron/core/transport';

/** What MQTT lets a broker refuse in any string. Mosquitto drops the connection for each of them. */
const UNFIT = String.raw`\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}`;
const UNFIT_IN_LEVEL = new RegExp(`[/+#${UNFIT}]`, 'u');

export const MAX_STRING_BYTES = 0xffff;
/** Mosquitto drops the connection past about this many, and does not announce it. */
const MAX_LEVELS = 200;

const syntax = topicSyntax({
  separator: '/',
  one: '+',
  rest: '#',
  forbidden: UNFIT_IN_LEVEL,
  emptyLevels: true,
});
const shareName = percentEscape(UNFIT_IN_LEVEL);

export const headerValue = percentEscape(new RegExp(`[${UNFIT}]`, 'u'));
export const topicFromBroker = syntax.fromBroker;

export const topicToBroker = (name: string): string => checked(syntax.toBroker(name), name);

/** The filter as a SUBSCRIBE packet has it: a group's is a shared subscription, named after the group. */
export function filterToBroker({ filter, group }: Pick<SubscribeOptions, 'filter' | 'group'>): string {
  const prefix = group === undefined ? '' : `$share/${shareName.escape(group)}/`;
  return checked(prefix + syntax.toBroker(filter), filter);
}

function checked(written: string, name: string): string {
  if (written.length > 0 && written.length < MAX_LEVELS) return written;
  if (
    written !== '' &&
    Buffer.byteLength(written) <= MAX_STRING_BYTES &&
    written.split('/').length <= MAX_LEVELS
  ) {
    return written;
  }
  const rule = `from 1 to ${MAX_STRING_BYTES} bytes and at most ${MAX_LEVELS} levels`;
  throw new LongeronError('INVALID_TOPIC', `an MQTT topic has ${rule}, unlike "${name.slice(0, 60)}…"`, {
    topic: name,
  });
}

/** Whether some topic matches both filters by MQTT's rules, under which `a/#` matches `a` too. */
export function overlap(first: readonly string[], second: readonly string[]): boolean {
  for (let depth = 0; ; depth++) {
    const [a, b] = [first[depth], second[depth]];
    if (a === '#' || b === '#') return true;
    if (a === undefined || b === undefined) return a === b;
    if (a !== b && a !== '+' && b !== '+') return false;
  }
}
