import { harmlessCell } from './notices.js';

/** Lines up rows of cells. The columns that `rightAligned` lists, by index, hold numbers. */
export function alignColumns(
  rows: readonly (readonly string[])[],
  rightAligned: readonly number[] = [],
): string[] {
  const cells = rows.map((row) => row.map(harmlessCell));
  const widths: number[] = [];
  for (const row of cells) row.forEach((cell, at) => (widths[at] = Math.max(widths[at] ?? 0, cell.length)));
  const pad = (cell: string, at: number): string =>
    rightAligned.includes(at) ? cell.padStart(widths[at]!) : cell.padEnd(widths[at]!);
  return cells.map((row) => row.map(pad).join('  ').trimEnd());
}
