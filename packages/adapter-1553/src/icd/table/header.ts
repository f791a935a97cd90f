import { distance } from 'fastest-levenshtein';
import { quote, type Mistakes, type Place } from '../check/mistakes.js';
import { parseInteger } from '../check/numbers.js';
import { WORD_BITS } from '../model.js';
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

function isBitNumber(text: string): boolean {
  const number = Number(parseInteger(text));
  return number >= 0 && number <= WORD_BITS;
}

/** Whether the MSB and LSB columns span each row's width, as bit numbers do and weights do not. */
function spansWidths(valuesOf: (column: Column) => string[]): boolean {
  const [msbs, lsbs, widths] = [valuesOf('msb'), valuesOf('bareLsb'), valuesOf('bits')];
  const spans = widths.flatMap((bits, at) => {
    if (!bits || !msbs[at] || !lsbs[at]) return [];
    return [(Number(bits) - 1 - Math.abs(Number(msbs[at]) - Number(lsbs[at]))) % WORD_BITS === 0];
  });
  return spans.length > 0 && spans.every(Boolean);
}

/** Settles what the columns with two usual meanings mean here, or says why that cannot be told. */
export function settleMeanings(
  header: Header,
  valuesOf: (column: Column) => string[],
  place: Place,
  mistakes: Mistakes,
): void {
  const given = (column: Column): string[] => valuesOf(column).filter(Boolean);
  const rename = (from: Column, to: Column): void => {
    header.set(to, header.get(from) as number);
    header.delete(from);
  };
  if (!given('msb').every(isBitNumber)) rename('msb', 'msbWeight');

  const lsbs = given('bareLsb');
  const couldBeBits = lsbs.every(isBitNumber) && !header.has('lsb');
  if (lsbs.length === 0) header.delete('bareLsb');
  else if (!couldBeBits && !header.has('scale')) rename('bareLsb', 'scale');
  else if (!couldBeBits)
    mistakes.add(place, 'the column "LSB" holds weights, but so does the scale column; rename one');
  else if (header.has('scale') || lsbs.includes('0') || spansWidths(valuesOf)) rename('bareLsb', 'lsb');
  else {
    const cause = `the column "LSB" may hold weights or bit numbers, for all its values are whole numbers up to ${WORD_BITS}`;
    mistakes.add(place, `${cause}; rename it to "scale" or "LSB bit"`);
  }

  if (given('msbWeight').length > 0 && !header.has('scale') && !header.has('bareLsb')) {
    const cause = 'the MSB column holds weights, and documents differ on whether a sign bit is the MSB';
    mistakes.add(place, `${cause}; add a column "scale" with the weight of the least significant bit`);
  }
  const names = valuesOf('field');
  const offsets = valuesOf('offset').filter((_, at) => names[at]);
  if (
    !header.has('word') &&
    offsets.length > 1 &&
    offsets.every((text) => /^\d+$/.test(text)) &&
    offsets.some(Number)
  ) {
    const cause = 'the column "offset" may hold positions, for there is no column "word"';
    mistakes.add(
      place,
      `${cause}; rename it to "word" (the first is 1), or add that column, which may be empty`,
    );
  }
}
