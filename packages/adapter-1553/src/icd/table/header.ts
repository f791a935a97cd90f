import { distance } from 'fastest-levenshtein';
import { quote, type Mistakes, type Place } from '../check/mistakes.js';
import { columnOf, squeeze, type Column } from './columns.js';

/** Where each column is. */
export type Header = Map<Column, number>;

const REQUIRED: readonly Column[] = ['message', 'rt', 'direction', 'subaddress', 'field'];
/** Columns whose loss would change values without any other sign. */
const VITAL: readonly Column[] = ['scale', 'offset', 'type', 'bits', 'word'];
const REMARKS = /^(notes?|comments?|remarks?|)$/;

function isSlipFor(heading: string, column: string): boolean {
  const sorted = (text: string): string => [...text].sort().join('');
  return (
    heading.length <= column.length + 1 &&
    (distance(heading, column) === 1 || sorted(heading) === sorted(column))
  );
}

/** A heading that is the column's own name beats one that it also goes by, and `Name` yields to any other. */
function rankOf(heading: string, column: Column): number {
  return squeeze(heading) === column.toLowerCase() ? 2 : squeeze(heading) === 'name' ? 0 : 1;
}

export function readHeader(headings: readonly string[], place: Place, mistakes: Mistakes): Header {
  const header: Header = new Map();
  headings.forEach((heading, at) => {
    const column = columnOf(heading);
    if (!column) return;
    const rival = headings[header.get(column) ?? -1];
    const lead = rival === undefined ? 1 : rankOf(heading, column) - rankOf(rival, column);
    if (lead > 0) header.set(column, at);
    else if (lead === 0 && column !== 'description') {
      mistakes.add(
        place,
        `the columns ${quote(rival ?? '')} and ${quote(heading)} both mean ${column}; rename one`,
      );
    }
  });

  const used = new Set(header.values());
  const ignored = headings.filter((heading, at) => !used.has(at) && !REMARKS.test(squeeze(heading)));
  for (const heading of ignored) {
    if (/^(is)?sign(ed)?$/.test(squeeze(heading)))
      mistakes.add(
        place,
        `the column ${quote(heading)} is not read; write int or uint in a column "type", and rename this one "notes"`,
      );
    const meant = VITAL.find(
      (column) =>
        !header.has(column) &&
        (isSlipFor(squeeze(heading), column) || heading.toLowerCase().startsWith(`${column} (`)),
    );
    if (meant)
      mistakes.add(
        place,
        `the column ${quote(heading)} is unknown; did you mean "${meant}"? If not, rename it`,
      );
  }
  if (ignored.length > 0)
    mistakes.notice(place, `ignoring the columns ${ignored.slice(0, 20).map(quote).join(', ')}`);
  for (const column of REQUIRED) {
    if (!header.has(column)) mistakes.add(place, `the header needs a column "${column}"`);
  }
  return header;
}
