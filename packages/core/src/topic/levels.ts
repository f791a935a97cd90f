import { percentEscape } from './percent-escape.js';

/** Between a level's own text and its form in a topic name or filter. */
export const level = percentEscape(/[/+#]/);

/** Brokers keep names that start with `$` for themselves, so a parameter's value never starts a name with one. */
const firstValue = percentEscape(/[$]/, 'start');

/** The first level of the bus's own topics. */
export const RESERVED_LEVEL = '_longeron';

/** The first level of replies. NATS permissions usually allow this one. */
export const INBOX_LEVEL = '_INBOX';

/** Whether a topic is hidden from patterns that start with a wildcard, as MQTT hides `$SYS`. */
export function isSystemTopic(name: string): boolean {
  return name.startsWith('$') || name.startsWith(`${RESERVED_LEVEL}/`) || name.startsWith(`${INBOX_LEVEL}/`);
}

/** Keeps a parameter's value from starting a system topic. */
export function escapeFirstValue(text: string): string {
  return LOOKS_RESERVED.test(text) ? underscore.escape(text) : firstValue.escape(text);
}

export function unescapeFirstValue(text: string): string {
  return LOOKS_RESERVED.test(text) ? underscore.unescape(text) : firstValue.unescape(text);
}

const underscore = percentEscape(/[_]/, 'start');
const LOOKS_RESERVED = new RegExp(`^(_|%(25)*5F)(${RESERVED_LEVEL.slice(1)}|${INBOX_LEVEL.slice(1)})$`);
