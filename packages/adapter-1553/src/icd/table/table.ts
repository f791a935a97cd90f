import { quote, refuse, type Mistakes, type Place } from '../check/mistakes.js';
import { isRange, parseNumber, parseRange } from '../check/numbers.js';
import { STATE_NUMBERING } from '../check/position.js';
import { WORD_BITS } from '../model.js';
import { mapping, type Node } from '../read/node.js';
import { channelsOf, fieldOf, isSpare, pairsOf } from './cells.js';
import { findHeader, type Column, type Row } from './columns.js';
import { readRecords, type Grid, type TableRecord } from './records.js';

const MESSAGE_COLUMNS = [
  ...['rt', 'direction', 'subaddress', 'modeCode', 'channels', 'rate', 'words', 'bitOrder'],
  ...['when', 'rejectWhen', 'messageDescription'],
] as const satisfies readonly Column[];
const FIELD_COLUMNS: readonly Column[] = ['word', 'bit', 'bits', 'msb', 'lsb', 'type', 'scale', 'offset'];
const NUMBERING_LINE = /bit\s?numbering[\s:=]{0,20}([\w-]*)/i;

/** A message, as its rows arrive. */
interface Gathered {
  readonly place: Place;
  readonly cells: Map<Column, { readonly place: Place; readonly value: string }>;
  readonly fields: Map<string, Node>;
  wordAbove?: string;
}

/** `16` and `0x10` agree, and so do `T` and `transmit`. */
function agree(column: Column, a: string, b: string): boolean {
  if (a.toLowerCase() === b.toLowerCase()) return true;
  if (column === 'direction') return a[0]?.toLowerCase() === b[0]?.toLowerCase();
  return parseNumber(a) === (parseNumber(b) ?? NaN);
}

function addMessageCells(
  name: string,
  message: Gathered,
  { place, cells }: TableRecord,
  mistakes: Mistakes,
): void {
  for (const column of MESSAGE_COLUMNS) {
    const value =
      column === 'messageDescription' && !cells.field ? (cells[column] ?? cells.description) : cells[column];
    const first = message.cells.get(column);
    if (value === undefined) continue;
    if (!first) message.cells.set(column, { place, value });
    else if (column !== 'messageDescription' && !agree(column, first.value, value)) {
      mistakes.add(
        place,
        `${name} has ${column} ${quote(value)} here, but ${quote(first.value)} on line ${first.place.line}`,
      );
    }
  }
}

function addField(name: string, message: Gathered, record: TableRecord, mistakes: Mistakes): void {
  const { place, cells } = record;
  // A word's number is often written once, or merged, for all the fields in it.
  const hasBit = (cells.bit ?? cells.msb ?? cells.lsb) !== undefined;
  const word = cells.word ?? (hasBit ? message.wordAbove : undefined);
  const field = isSpare(record) ? `(spare on line ${place.line})` : cells.field;
  if (field === undefined) {
    if (FIELD_COLUMNS.some((column) => cells[column]))
      mistakes.add(place, `a field of ${name} needs a name, or the type spare`);
    return;
  }
  const twin = message.fields.get(field);
  if (twin) mistakes.add(place, `${name}.${field} is given twice, first on line ${twin.place.line}`);
  else message.fields.set(field, fieldOf({ place, cells: { ...cells, word } }, mistakes));
  if (word !== undefined && word === message.wordAbove && !hasBit)
    mistakes.notice(
      place,
      `${name}.${field} has no "bit", so it starts where word ${word} does, and not after the field above`,
    );
  message.wordAbove = isRange(word) ? undefined : word;
}

function gather(records: readonly TableRecord[], messages: Map<string, Gathered>, mistakes: Mistakes): void {
  let name: string | undefined;
  for (const record of records) {
    const { place, cells } = record;
    if (Object.keys(cells).length === 0) continue;
    name = cells.message ?? name;
    if (name === undefined) {
      mistakes.add(place, 'this row needs a message name, for none stands above it');
      continue;
    }
    const message: Gathered = messages.get(name) ?? { place, cells: new Map(), fields: new Map() };
    messages.set(name, message);
    addMessageCells(name, message, record, mistakes);
    addField(name, message, record, mistakes);
  }
}

function messageNode({ place, cells, fields }: Gathered, mistakes: Mistakes): Node {
  const { messageDescription, channels, when, rejectWhen, ...plain } = Object.fromEntries(cells);
  return mapping(place, {
    ...plain,
    description: messageDescription,
    channels: channels && channelsOf(channels.value, channels.place),
    when: when && pairsOf(when.value, when.place, mistakes),
    rejectWhen: rejectWhen && pairsOf(rejectWhen.value, rejectWhen.place, mistakes),
    fields: fields.size > 0 ? { place, value: fields } : undefined,
  });
}

function statedNumbering(file: string, titles: readonly Row[]): Node[] {
  return titles.flatMap(({ line, cells }) => {
    const [, value] = NUMBERING_LINE.exec(cells.filter(Boolean).join(' ')) ?? [];
    return value === undefined ? [] : { place: { file, line }, value: value.toLowerCase() || '?' };
  });
}

/** Whole words that start at bit 1 or 15 would straddle. That is legal, but it is the sign of another numbering. */
function doubtNumbering(records: readonly TableRecord[], mistakes: Mistakes): void {
  const starts = records.flatMap(({ place, cells }) => {
    const [bit, last] = parseRange(cells.bit ?? cells.msb ?? '') ?? [];
    const isWholeWords = Number(cells.bits) % WORD_BITS === 0;
    return bit === undefined || last !== undefined ? [] : { place, bit, isWholeWords };
  });
  if (starts.some(({ bit, isWholeWords }) => bit === 0 && isWholeWords)) return;
  const odd = starts.find(({ bit, isWholeWords }) => isWholeWords && (bit === 1 || bit === WORD_BITS - 1));
  if (odd)
    mistakes.add(odd.place, `a whole word starts at bit ${odd.bit}, and none at bit 0; ${STATE_NUMBERING}`);
}

/** Reads tables with one field a row. Sheets that have no header are passed over, with a notice. */
export function readTables(
  file: string,
  grids: readonly Grid[],
  numberingIsKnown: boolean,
  mistakes: Mistakes,
): Node {
  const messages = new Map<string, Gathered>();
  const numberings: Node[] = [];
  const tables = grids.flatMap((grid) => {
    const header = findHeader(grid.rows);
    if (!header && grid.rows.length > 0)
      mistakes.notice(grid, 'ignoring this sheet, which has no ICD header');
    numberings.push(...statedNumbering(grid.file, grid.rows.slice(0, header?.index)));
    return header ? [readRecords(grid, header.index, mistakes)] : [];
  });
  if (tables.length === 0) {
    refuse(
      { file },
      'found no header row; a table needs the columns message, rt, direction, subaddress and field',
    );
  }
  const [bitNumbering] = numberings;
  const other = numberings.find(({ value }) => value !== bitNumbering?.value);
  if (other) mistakes.add(other.place, 'this bit numbering differs from the one stated before it');
  if (!numberingIsKnown && !bitNumbering) doubtNumbering(tables.flat(), mistakes);
  for (const records of tables) gather(records, messages, mistakes);

  const nodes = new Map<string, Node>();
  for (const [name, message] of messages) {
    const isText = message.cells.size === 0 && message.fields.size === 0;
    if (isText) mistakes.notice(message.place, `ignoring ${quote(name)}, which has no address and no fields`);
    else nodes.set(name, messageNode(message, mistakes));
  }
  if (nodes.size === 0) {
    mistakes.throwIfAny();
    refuse({ file }, 'the table has no rows below its header');
  }
  return mapping({ file }, { version: 1, bitNumbering, messages: { place: { file }, value: nodes } });
}
