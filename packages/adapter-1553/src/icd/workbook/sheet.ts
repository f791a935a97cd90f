import { refuse } from '../check/mistakes.js';
import { plainText } from '../read/text.js';
import type { Row } from '../table/columns.js';
import { visitXml, type Attribute, type XmlVisitor } from './xml.js';

const MAX_COLUMNS = 256;
const MAX_CELLS = 5_000_000;

/** What the sheets of one workbook share. */
export interface Shared {
  readonly strings: readonly string[];
  /** By a cell's style number. */
  readonly isDateStyle: readonly boolean[];
  /** How many cells the sheets so far span, with merged ones and the gaps within rows. */
  cells: number;
}

/** Gathers the text of a cell or shared string, without its formula or phonetic reading. */
class TextGatherer implements Required<XmlVisitor> {
  #text = '';
  #isRaised = false;
  #wasRaised = false;
  #inValue = false;
  #inPhonetic = false;

  open(name: string, attribute: Attribute): void {
    // Without its formatting, 2 with a raised 15 would read as 215.
    if (name === 'r') [this.#wasRaised, this.#isRaised] = [this.#isRaised, false];
    if (name === 'vertAlign' && attribute('val') === 'superscript') {
      if (!this.#wasRaised) this.#text += '^';
      this.#isRaised = true;
    }
    if (name === 'rPh') this.#inPhonetic = true;
    this.#inValue = (name === 'v' || name === 't') && !this.#inPhonetic;
  }

  text(text: string): void {
    if (this.#inValue) this.#text += text;
  }

  close(name: string): void {
    if (name === 'rPh') this.#inPhonetic = false;
    this.#inValue = false;
  }

  take(): string {
    const text = plainText(this.#text);
    [this.#text, this.#isRaised] = ['', false];
    return text.replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
  }
}

export function readSharedStrings(xml: string): string[] {
  const strings: string[] = [];
  const gatherer = new TextGatherer();
  visitXml(xml, {
    open: (name, attribute) => gatherer.open(name, attribute),
    text: (text) => gatherer.text(text),
    close: (name) => (name === 'si' ? strings.push(gatherer.take()) : gatherer.close(name)),
  });
  return strings;
}

/** `C7` is column 2, counted from 0, of row 7. */
function parseReference(reference: string): { column: number; line: number } {
  const [, letters, digits] = /^([A-Z]{1,3})(\d{1,7})$/.exec(reference) ?? [];
  if (letters === undefined) throw new Error('a cell has no valid address');
  const column = [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) - 1;
  return { column, line: Number(digits) };
}

interface Cell {
  readonly type: string;
  readonly style: number;
  hasFormula: boolean;
}

/** A cell as text. What is not the value that its author typed becomes text that no check will take for a number. */
function cellText({ type, style, hasFormula }: Cell, stored: string, shared: Shared): string {
  if (type === 's') {
    const text = stored === '' ? '' : shared.strings[Number(stored)];
    if (text === undefined) throw new Error('a cell refers to text that is not there');
    return text;
  }
  if (type === 'b') return String(stored === '1');
  if (stored === '') return hasFormula && type !== 'str' ? '(a formula that was never calculated)' : '';
  if (type !== '' && type !== 'n' && type !== 'd') return stored;
  // Spreadsheets turn 1/2 and 3-4 into dates, which they store as numbers.
  return type === 'd' || shared.isDateStyle[style]
    ? '(a date: format the cell as text)'
    : String(Number(stored));
}

/** A worksheet's rows that are not empty. A cell that is merged downwards gives its value to each row. */
export function readSheet(xml: string, file: string, shared: Shared): Row[] {
  const rows = new Map<number, (string | undefined)[]>();
  const spend = (cells: number): void => {
    shared.cells += cells;
    if (shared.cells > MAX_CELLS)
      refuse({ file }, `the workbook has more than ${MAX_CELLS} cells; save the ICD's sheet alone`);
  };
  const gatherer = new TextGatherer();
  let [line, column] = [0, -1];
  let cell: Cell = { type: '', style: 0, hasFormula: false };

  function store(text: string): void {
    if (text.trim() === '') return;
    if (column >= MAX_COLUMNS) refuse({ file, line }, `the sheet has more than ${MAX_COLUMNS} columns`);
    const cells = rows.get(line) ?? [];
    spend(Math.max(1, column + 1 - cells.length));
    cells[column] = text;
    rows.set(line, cells);
  }

  function merge(range: string): void {
    const [from, to = from] = range.split(':').map(parseReference);
    const text = from && rows.get(from.line)?.[from.column];
    if (!from || !to || text === undefined) return;
    spend(Math.max(0, to.line - from.line));
    for (let below = from.line + 1; below <= to.line; below++) {
      const cells = rows.get(below);
      if (cells) cells[from.column] = text;
    }
  }

  visitXml(xml, {
    open(name, attribute) {
      gatherer.open(name, attribute);
      if (name === 'row') [line, column] = [Number(attribute('r')) || line + 1, -1];
      else if (name === 'f') cell.hasFormula = true;
      else if (name === 'mergeCell') merge(attribute('ref'));
      else if (name === 'c') {
        column = attribute('r') ? parseReference(attribute('r')).column : column + 1;
        cell = { type: attribute('t'), style: Number(attribute('s')), hasFormula: false };
      }
    },
    text: (text) => gatherer.text(text),
    close: (name) => (name === 'c' ? store(cellText(cell, gatherer.take(), shared)) : gatherer.close(name)),
  });
  return [...rows].map(([number, cells]) => ({ line: number, cells }));
}
