import { percentEscape, topicSyntax } from '@longeron/core/transport';
import { createHash } from 'node:crypto';

// The client's decoder drops a leading byte-order mark, and UTF-8 has no lone surrogates.
// eslint-disable-next-line no-control-regex
const FORBIDDEN = /[.*>\x00-\x20\x7F\uFEFF\p{Cs}]/u;

/** Between core's topic names and filters, and NATS subjects. */
export const { toBroker: toSubject, fromBroker: toTopic } = topicSyntax({
  separator: '.',
  one: '*',
  rest: '>',
  forbidden: FORBIDDEN,
  emptyLevels: false,
});

/** Like `toTopic`, for a subject that may have wildcards. */
export function toFilter(subject: string): string {
  const levels = subject
    .split('.')
    .map((token) => (token === '*' ? '+' : token === '>' ? '#' : toTopic(token)));
  return levels.join('/');
}

const groupName = percentEscape(new RegExp(`[@${FORBIDDEN.source.slice(1)}`, 'u'));

export const isWildcard = (token: string | undefined): boolean => token === '*' || token === '>';

export const startsWithWildcard = (subject: string): boolean => isWildcard(subject.split('.', 1)[0]);

/** Whether a subject belongs to the server, to replies or to the bus itself. */
export const isSystemSubject = (subject: string): boolean => /^(\$|_INBOX\.|_longeron\.)/.test(subject);

/** A short stand-in for a text, fit for any name on the server. */
export const digest = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 16);

/**
 * The server merges queue groups of one name wherever their subjects overlap. Subjects without wildcards never
 * do, so there the name stays as written and plain clients can join.
 */
export function queueOf(group: string, subject: string): string {
  const name = groupName.escape(group);
  return subject.split('.').some(isWildcard) ? `${name}@${digest(subject)}` : name;
}

/** Whether `outer` matches all that `inner` does. */
export function covers(outer: string, inner: string): boolean {
  const [wide, narrow] = [outer.split('.'), inner.split('.')];
  for (const [index, token] of wide.entries()) {
    const other = narrow[index];
    if (other === undefined) return false;
    if (token === '>') return true;
    if (other === '>' || (token !== '*' && token !== other)) return false;
  }
  return wide.length === narrow.length;
}

/** Whether some subject matches both. */
export function overlaps(one: string, other: string): boolean {
  const [left, right] = [one.split('.'), other.split('.')];
  for (const [index, token] of left.entries()) {
    const facing = right[index];
    if (facing === undefined) return false;
    if (token === '>' || facing === '>') return true;
    if (token !== '*' && facing !== '*' && token !== facing) return false;
  }
  return left.length === right.length;
}

/** Adds a subject to a list in which none overlap, as a stream demands, by merging it with those that it meets. */
export function widen(subjects: readonly string[], added: string): string[] {
  const met = subjects.find((subject) => overlaps(subject, added));
  if (met === undefined) return [...subjects, added];
  const others = subjects.filter((subject) => subject !== met);
  return widen(others, merge(met, added));
}

/** The narrowest subject that covers two that overlap. */
function merge(one: string, other: string): string {
  const right = other.split('.');
  const merged: string[] = [];
  for (const [index, token] of one.split('.').entries()) {
    if (token === '>' || right[index] === '>') return [...merged, '>'].join('.');
    merged.push(token === right[index] ? token : '*');
  }
  return merged.join('.');
}
