import { quote, type Mistakes, type Place } from '../check/mistakes.js';
import { isRange } from '../check/numbers.js';
import { squeeze, type Column, type Row } from './columns.js';
import { decimalReader, type DecimalHint } from './decimals.js';
import { readHeader } from './header.js';
import { settleMeanings } from './meanings.js';

/** A CSV file, or one sheet of a workbook. It has no empty rows. */
export interface Grid {
  readonly file: string;
  readonly rows: readonly Row[];
  readonly decimalHint: DecimalHint;
}

/** One row below the header: its cells that are not empty, by their column. */
export interface TableRecord {
  readonly place: Place;
  readonly cells: Partial<Record<Column, string>>;
}

const DECIMALS: readonly Column[] = [
  'scale',
  'offset',
  'rate',
  'warningMin',
  'warningMax',
  'alarmMin',
  'alarmMax',
];
const NAMES: readonly Column[] = ['message', 'field'];
const PLACEHOLDER = /^([-\u2013\u2014]+|n\/a)$/i;
const SPREADSHEET_ERROR = /^#(REF!|DIV\/0!|VALUE!|NAME\?|NUM!|NULL!|N\/A|SPILL!|CALC!|#+)$/;

function clean(cell: string | undefined, column: Column): string {
  // `="04"` is how exports keep a spreadsheet from reinterpreting a cell.
  const text = (cell ?? '').trim().replace(/^="(.*)"$/, '$1');
  if (NAMES.includes(column)) return text.replace(/[\t\n\r]+/g, ' ');
  if (PLACEHOLDER.test(text)) return '';
  return DECIMALS.includes(column) ? text.replace(/^['=]/, '') : text;
}

/** A cell under a heading that says "(hex)". In a range, a list or an enum, that holds for every number. */
function markHex(text: string, column: Column): string {
  if (NAMES.includes(column)) return text;
  if (column === 'enum')
    return text.replace(
      /((?:^|[;,\n])[ \t]*)([\da-f]+\s*[=:])/gi,
      (_, before: string, key: string) => `${before}0x${key}`,
    );
  return /^[\da-fx\s,;|:.\u2013-]+$/i.test(text) && !/\d\.\d/.test(text)
    ? text.replace(/\b[\da-f]+\b/gi, '0x$&')
    : text;
}

/** Joins a first and a last word or bit into one range. Among ranges, a lone bit number is one bit wide. */
function joinRanges({ place, cells }: TableRecord, hasBitRanges: boolean, mistakes: Mistakes): void {
  for (const [first, last] of [
    ['word', 'lastWord'],
    ['bit', 'lastBit'],
  ] as const) {
    if (cells[first] && cells[last]) cells[first] += `-${cells[last]}`;
    else if (cells[last]) mistakes.add(place, `this row has a last ${first}, but no first`);
  }
  if (hasBitRanges && cells.bit && !cells.bits && !isRange(cells.bit) && !isRange(cells.word)) {
    cells.bit += `-${cells.bit}`;
  }
}

/** The rows below the header, with their cells tidied and their numbers written one way. */
export function readRecords(
  { file, rows, decimalHint }: Grid,
  headerAt: number,
  mistakes: Mistakes,
): TableRecord[] {
  const headerRow = rows[headerAt] as Row;
  const headerPlace = { file, line: headerRow.line };
  const headings = Array.from(headerRow.cells, (cell) => cell?.trim() ?? '');
  const header = readHeader(headings, headerPlace, mistakes);
  mistakes.throwIfAny();

  // A table that was laid out for printing repeats its header.
  const isHeader = ({ cells }: Row): boolean =>
    [...header.values()].every((at) => squeeze(cells[at] ?? '') === squeeze(headings[at] ?? ''));
  const body = rows.slice(headerAt + 1).filter((row) => !isHeader(row));
  const valuesOf = (column: Column): string[] => {
    const at = header.get(column);
    return at === undefined ? [] : body.map(({ cells }) => clean(cells[at], column));
  };
  settleMeanings({ header, headings, valuesOf, place: headerPlace, mistakes });
  mistakes.throwIfAny();

  const withPoint = decimalReader(DECIMALS.flatMap(valuesOf), decimalHint);
  const inHex = new Set([...header.values()].filter((at) => /[([]\s*hex/i.test(headings[at] ?? '')));
  const hasBitRanges = header.has('lastBit') || valuesOf('bit').some((text) => isRange(text));
  return body.map((row) => {
    const place = { file, line: row.line };
    const cells: TableRecord['cells'] = {};
    for (const [column, at] of header) {
      let text = clean(row.cells[at], column);
      if (text === '') continue;
      if (SPREADSHEET_ERROR.test(text) && column !== 'description') {
        mistakes.add(
          place,
          `the ${column} cell holds the spreadsheet error ${quote(text)}; mend its formula`,
        );
        continue;
      }
      if (inHex.has(at)) text = markHex(text, column);
      if (DECIMALS.includes(column))
        text = withPoint(text, (why) => mistakes.add(place, `the ${column} ${why}`));
      cells[column] = text;
    }
    joinRanges({ place, cells }, hasBitRanges, mistakes);
    return { place, cells };
  });
}
