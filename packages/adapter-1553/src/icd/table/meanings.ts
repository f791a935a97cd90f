import { quote, type Mistakes, type Place } from '../check/mistakes.js';
import { isRange, parseInteger, parseNumber } from '../check/numbers.js';
import { WORD_BITS } from '../model.js';
import { squeeze, type Column } from './columns.js';
import type { Header } from './header.js';

/** Some documents number the bits of a wide field straight through. */
const MAX_BIT_NUMBER = 64;
const MAX_FIELD_BYTES = 8;

interface Table {
  readonly header: Header;
  readonly headings: readonly string[];
  /** A column's cells, one for each row, or none if there is no such column. */
  readonly valuesOf: (column: Column) => string[];
  readonly place: Place;
  readonly mistakes: Mistakes;
}

const given = ({ valuesOf }: Table, column: Column): string[] => valuesOf(column).filter(Boolean);

const hasBitColumn = ({ header }: Table): boolean =>
  header.has('bit') || header.has('msb') || header.has('lsb');

function rename({ header }: Table, from: Column, to: Column): void {
  header.set(to, header.get(from) as number);
  header.delete(from);
}

function isWholeUpTo(most: number, text: string): boolean {
  const number = Number(parseInteger(text));
  return number >= 0 && number <= most;
}

const numberIn = (text: string): number | undefined =>
  parseNumber(text.replace(/^['=]/, '').replace(',', '.'));

/** Text that is no number is not a weight either: it is left to be reported as a wrong bit number. */
function isWeight(text: string): boolean {
  return !isWholeUpTo(MAX_BIT_NUMBER, text) && numberIn(text) !== undefined;
}

/** Whether the MSB and LSB columns span each row's width, as bit numbers do and weights do not. */
function spansWidths({ valuesOf }: Table): boolean {
  const [msbs, lsbs, widths] = [valuesOf('msb'), valuesOf('bareLsb'), valuesOf('bits')];
  const spans = widths.flatMap((bits, at) => {
    if (!bits || !msbs[at] || !lsbs[at]) return [];
    return [(Number(bits) - 1 - Math.abs(Number(msbs[at]) - Number(lsbs[at]))) % WORD_BITS === 0];
  });
  return spans.length > 0 && spans.every(Boolean);
}

function settleLsb(table: Table): void {
  const { header, place, mistakes } = table;
  const lsbs = given(table, 'bareLsb');
  const areWeights = lsbs.some(isWeight) || header.has('lsb');
  if (lsbs.length === 0) header.delete('bareLsb');
  else if (areWeights && !header.has('scale')) rename(table, 'bareLsb', 'scale');
  else if (areWeights)
    mistakes.add(place, 'the column "LSB" holds weights, but so does the scale column; rename one');
  else if (header.has('scale') || lsbs.includes('0') || spansWidths(table)) rename(table, 'bareLsb', 'lsb');
  else {
    const cause = 'the column "LSB" may hold weights or bit numbers, for it has only small whole numbers';
    mistakes.add(place, `${cause}; rename it to "scale" or "LSB bit"`);
  }
}

/** Beside the LSB's weight, a column "MSB" of small numbers may hold either. Weights are a power of two apart. */
function doubtMsbBits({ header, headings, valuesOf, place, mistakes }: Table): void {
  if (squeeze(headings[header.get('msb') ?? -1] ?? '') !== 'msb') return;
  const scales = valuesOf('scale');
  const steps = valuesOf('msb').flatMap((msb, at) => {
    const scale = numberIn(scales[at] ?? '');
    return msb && scale ? Math.log2(Number(parseInteger(msb)) / scale) : [];
  });
  if (!squeeze(headings[header.get('scale') ?? -1] ?? '').startsWith('lsb') || header.has('lsb')) return;
  if (steps.length === 0 || !steps.every((step) => Number.isInteger(step) && step >= 0)) return;
  const cause = 'the column "MSB" may hold weights or bit numbers, for it has only small whole numbers';
  mistakes.add(place, `${cause}; rename it to "MSB value" or "MSB bit"`);
}

function checkMsbWeights(table: Table): void {
  const { header, place, mistakes } = table;
  if (given(table, 'msbWeight').length === 0 || header.has('bareLsb')) return;
  if (header.has('scale')) return mistakes.notice(place, 'ignoring the MSB column, which holds weights');
  const cause = 'the MSB column holds weights, and documents differ on whether a sign bit is the MSB';
  mistakes.add(place, `${cause}; add a column "scale" with the weight of the least significant bit`);
}

function checkLengths(table: Table): void {
  const heading = table.headings[table.header.get('bits') ?? -1] ?? '';
  const lengths = given(table, 'bits');
  const splitsWords = (['bit', 'msb', 'lsb'] as const).some(
    (column) => new Set(given(table, column)).size > 1,
  );
  if (splitsWords || squeeze(heading).includes('bit') || lengths.length === 0) return;
  if (!lengths.every((text) => isWholeUpTo(MAX_FIELD_BYTES, text))) return;
  const cause = `the column ${quote(heading)} may count bits, bytes or words, for it has only small numbers`;
  table.mistakes.add(table.place, `${cause}; give the widths in bits, in a column "bits"`);
}

function checkOffsets(table: Table): void {
  const { header, valuesOf, place, mistakes } = table;
  const names = valuesOf('field');
  const offsets = valuesOf('offset').filter((_, at) => names[at]);
  if (offsets.length < 2 || !offsets.every((text) => /^\d+$/.test(text)) || !offsets.some(Number)) return;
  const couldBeBits = !hasBitColumn(table) && offsets.every((text) => isWholeUpTo(WORD_BITS, text));
  const missing = !header.has('word') ? 'word' : couldBeBits ? 'bit' : undefined;
  if (!missing) return;
  const cause = `the column "offset" may hold positions, for there is no column "${missing}"`;
  const rule = missing === 'word' ? ' (the first is 1)' : '';
  mistakes.add(place, `${cause}; rename it to "${missing}"${rule}, or add that column, which may be empty`);
}

/** Settles what the columns with two usual meanings mean here, or says why that cannot be told. */
export function settleMeanings(table: Table): void {
  // A column headed "Bits" holds widths in some documents, and ranges such as 0-4 in others.
  if (!table.header.has('bit') && given(table, 'bits').some((text) => isRange(text)))
    rename(table, 'bits', 'bit');
  if (given(table, 'msb').some(isWeight)) rename(table, 'msb', 'msbWeight');
  settleLsb(table);
  doubtMsbBits(table);
  checkMsbWeights(table);
  checkLengths(table);
  checkOffsets(table);
}
