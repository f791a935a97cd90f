import { CsvError, parse, type Info } from 'csv-parse/sync';
import { refuse, type Mistakes } from '../check/mistakes.js';
import { findHeader, MAX_ROWS_ABOVE_HEADER, type Row } from './columns.js';
import type { Grid } from './records.js';

const DELIMITERS = [',', ';', '\t', '|'];
const MAX_ROWS = 300_000;
const MAX_ROW_LENGTH = 100_000;

function readRows(text: string, delimiter: string, most: number): Row[] {
  const records = parse(text, {
    delimiter,
    record_delimiter: '\n',
    relax_column_count: true,
    relax_quotes: true,
    skip_empty_lines: true,
    skip_records_with_empty_values: true,
    // A space before an opening quote is common in files typed by hand.
    ltrim: delimiter !== '\t',
    max_record_size: MAX_ROW_LENGTH,
    to: most,
    info: true,
  }) as unknown as { record: string[]; info: Info }[];
  // The parser counts to a row's last line, and a cell may hold line breaks.
  return records.map(({ record, info }) => ({
    line: info.lines - record.join('').split('\n').length + 1,
    cells: record,
  }));
}

/** The delimiter under which the text has the best header, if it has one under any. */
export function delimiterOf(text: string): string | undefined {
  // Quotes are left out, so that a stray one in a title cannot hide the header.
  const lines = text
    .slice(0, MAX_ROW_LENGTH)
    .replaceAll('"', '')
    .split('\n')
    .filter((line) => /\w/.test(line));
  let best: { delimiter?: string; known: number } = { known: 0 };
  for (const delimiter of DELIMITERS) {
    const rows = lines
      .slice(0, MAX_ROWS_ABOVE_HEADER)
      .map((line) => ({ line: 0, cells: line.split(delimiter) }));
    const known = findHeader(rows)?.known ?? 0;
    if (known > best.known) best = { delimiter, known };
  }
  return best.delimiter;
}

/** An unquoted decimal comma moves every later cell one column on, and may still look like a sound row. */
function checkRowLengths(rows: readonly Row[], file: string, mistakes: Mistakes): void {
  const [header, ...body] = rows.slice(findHeader(rows)?.index ?? rows.length);
  const width = header?.cells.length ?? 0;
  const long = body.filter(({ cells }) => cells.length > width);
  if (long.length === body.length && long.every(({ cells }) => cells.length === long[0]?.cells.length))
    return;
  for (const { line, cells } of long) {
    const isSplit = cells.some((cell, at) => /\d$/.test(cell ?? '') && /^\d/.test(cells[at + 1] ?? ''));
    const cause = `this row has ${cells.length} cells, but the header has ${width}`;
    if (isSplit) mistakes.add({ file, line }, `${cause}; put a cell that holds a comma in double quotes`);
  }
}

/** Reads CSV, or its like with semicolons, tabs or bars. */
export function readDelimited(text: string, file: string, mistakes: Mistakes): Grid {
  const delimiter = delimiterOf(text) ?? ',';
  let rows: Row[];
  try {
    rows = readRows(text, delimiter, MAX_ROWS + 1);
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const isOpenQuote = error.code === 'CSV_QUOTE_NOT_CLOSED' || error.code === 'CSV_MAX_RECORD_SIZE';
    const cause = isOpenQuote
      ? `a double quote is never closed, or a row is over ${MAX_ROW_LENGTH} characters`
      : error.message;
    refuse({ file, line: Number(error.lines) }, `not a valid table: ${cause}`, error);
  }
  if (rows.length > MAX_ROWS) refuse({ file }, `the table has more than ${MAX_ROWS} rows; split it`);
  if (delimiter === ',') checkRowLengths(rows, file, mistakes);
  return { file, rows, decimalHint: delimiter === ';' ? 'none' : 'likely-point' };
}
