import { stringify } from 'csv-stringify/sync';
import { harmless } from '../shell/notices.js';
import type { Cell, Column } from './columns.js';
import type { TableEncoder } from './table-file.js';

/** Rows as CSV in which text stays text, in a spreadsheet or on a terminal. */
export function csvOf(rows: (readonly Cell[])[]): string {
  return stringify(rows, {
    escape_formulas: true,
    // Where the list separator is a semicolon or a tab, one of those would start a new cell, and maybe a formula.
    quoted_match: /[;\t]/,
    cast: { boolean: String, string: harmless },
  });
}

/** A CSV file with each column's unit in its heading. */
export function csvEncoder<Row>(columns: readonly Column<Row>[]): TableEncoder<Row> {
  let heading = csvOf([columns.map(({ name, unit }) => (unit ? `${name} (${unit})` : name))]);
  return {
    encode(rows) {
      const text = heading + csvOf(rows.map((row) => columns.map(({ cellOf }) => cellOf(row))));
      // Excel takes UTF-8 for another encoding without this mark, which some other programs trip over.
      const mark = heading && Buffer.byteLength(text) > text.length ? '\ufeff' : '';
      heading = '';
      return mark + text;
    },
  };
}
