import type { Directory, Entry } from '@longeron/core/internal';
import type { BusSummary } from './api.js';
import { filterMatches } from './traffic/filter.js';

/** Every bus that discovery knows, with what it publishes, hears, serves and requests. */
export function summarizeBuses(directory: Directory): BusSummary[] {
  const order = (entry: BusSummary['entries'][number]): string => `${entry.role} ${entry.pattern}`;
  return directory
    .buses()
    .map(({ id, name, entries }) => ({
      id,
      name,
      entries: entries.map(summarizeEntry).sort((a, b) => order(a).localeCompare(order(b))),
    }))
    .sort((a, b) => a.name.localeCompare(b.name) || a.id.localeCompare(b.id));
}

/** The names of the buses that publish or hear a concrete topic. */
export function busesOn(directory: Directory, topic: string, role: Entry['role']): string[] {
  return directory
    .buses()
    .filter(({ entries }) =>
      entries.some((entry) => entry.role === role && filterMatches(entry.filter, topic)),
    )
    .map(({ name }) => name)
    .sort();
}

function summarizeEntry({ role, pattern, filter, schema, options }: Entry): BusSummary['entries'][number] {
  const notes = [
    options.delivery === 'at-least-once' && options.delivery,
    options.retain && 'retain',
    options.batch && 'batch',
    schema?.encoding,
  ];
  // The filter has the values that a listener has bound, and the pattern has the names of the rest.
  const names = pattern.split('/');
  const levels = filter
    .split('/')
    .map((level, index) => (/^[+#]$/.test(level) ? (names[index] ?? level) : level));
  return { role, pattern: levels.join('/'), notes: notes.filter((note) => typeof note === 'string') };
}
