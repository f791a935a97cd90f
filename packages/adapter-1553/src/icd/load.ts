import { LongeronError } from '@longeron/core';
import { messageOf } from '@longeron/core/internal';
import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { checkDocument } from './check/document.js';
import { Mistakes, quote, refuse, suggest } from './check/mistakes.js';
import { BIT_NUMBERINGS, type BitNumbering } from './check/position.js';
import { icdOf, type Icd } from './icd.js';
import { readObject, type Node } from './read/node.js';
import { plainText, readFileText } from './read/text.js';
import { isTip, readTip } from './read/tip.js';
import { readYaml } from './read/yaml.js';
import { delimiterOf, readDelimited } from './table/delimited.js';
import { readTables } from './table/table.js';

const MAX_MIB = 16;
const MAX_BYTES = MAX_MIB * 2 ** 20;
const TOO_LARGE = `an ICD is at most ${MAX_MIB} MiB`;
const ZIP = 'PK\x03\x04';
const OFFICE_97 = '\xd0\xcf\x11\xe0';

/** How to read an ICD. */
export interface IcdOptions {
  /**
   * The end of a word from which the document counts bits, and that bit's number. By default bit 0 is the first
   * in the message's `bitOrder`. TIP's files have their own numbering, and ignore this.
   */
  readonly bitNumbering?: BitNumbering;
  /** The one sheet to read from a workbook. By default, every visible sheet that has an ICD's header. */
  readonly sheet?: string;
}

function checkOptions(options: IcdOptions): void {
  const fail = (text: string): never => {
    throw new LongeronError('INVALID_OPTION', text);
  };
  const { bitNumbering, sheet, ...others } = options;
  for (const key of Object.keys(others))
    fail(`unknown ICD option ${quote(key)}; ${suggest(key, ['bitNumbering', 'sheet'])}`);
  if (bitNumbering !== undefined && !BIT_NUMBERINGS.includes(bitNumbering)) {
    fail(`bitNumbering must be one of: ${BIT_NUMBERINGS.join(', ')}`);
  }
  if (sheet !== undefined && typeof sheet !== 'string') fail('sheet must be the name of a sheet');
}

function isTable(text: string, file: string): boolean {
  if (/\.(ya?ml|json)$/i.test(file)) return false;
  if (/\.[ct]sv$/i.test(file)) return true;
  const looksLikeYaml =
    /^\s*\{/.test(text) || /^ {0,16}(messages|translatable_message_definitions):/m.test(text);
  return !looksLikeYaml && delimiterOf(text) !== undefined;
}

function readText(text: string, file: string, options: IcdOptions, mistakes: Mistakes): Node {
  if (text.length > MAX_BYTES) refuse({ file }, TOO_LARGE);
  if (text.trim() === '') refuse({ file }, 'it is empty');
  if (text.includes('\0')) refuse({ file }, 'it is not text; an ICD is YAML, CSV, TSV or an .xlsx workbook');
  const composed = plainText(text);
  if (!isTable(composed, file)) return readYaml(composed, file, mistakes);
  return readTables(
    file,
    [readDelimited(composed, file, mistakes)],
    options.bitNumbering !== undefined,
    mistakes,
  );
}

function finish(root: Node, { bitNumbering }: IcdOptions, mistakes: Mistakes): Icd {
  if (typeof root.value === 'string') {
    refuse(
      root.place,
      'it is not an ICD: expected YAML with "version" and "messages", or a table with a header row',
    );
  }
  const messages = isTip(root)
    ? checkDocument(readTip(root, mistakes), undefined, mistakes)
    : checkDocument(root, bitNumbering, mistakes);
  return icdOf(messages, mistakes.notices);
}

/**
 * Reads an ICD from text (YAML, JSON, CSV, TSV or TIP's DTS1553), or from a plain object in the shape of the YAML.
 * Throws `INVALID_ICD`, with one line for each mistake.
 *
 * @example
 * const icd = parseIcd({ version: 1, messages: { fuel: { rt: 3, direction: 'transmit', subaddress: 1, fields: { kg: {} } } } });
 */
export function parseIcd(source: string | object, options: Omit<IcdOptions, 'sheet'> = {}): Icd {
  checkOptions(options);
  const [file, mistakes] = ['ICD', new Mistakes()];
  if (ArrayBuffer.isView(source))
    refuse({ file }, 'parseIcd takes text or a plain object; loadIcd reads a file');
  const root =
    typeof source === 'string'
      ? readText(source.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n'), file, options, mistakes)
      : readObject(source, { file });
  return finish(root, options, mistakes);
}

async function readBytes(file: string): Promise<Buffer> {
  // A stream, because a pipe has no size to check first.
  const bytes = await buffer(createReadStream(file, { end: MAX_BYTES })).catch(
    (error: NodeJS.ErrnoException) => {
      const causes: Record<string, string> = { ENOENT: 'there is no such file', EISDIR: 'it is a folder' };
      return refuse({ file }, `cannot read the ICD: ${causes[error.code ?? ''] ?? messageOf(error)}`, error);
    },
  );
  return bytes.length > MAX_BYTES ? refuse({ file }, TOO_LARGE) : bytes;
}

/**
 * Reads an ICD file: YAML, JSON, CSV, TSV, .xlsx or TIP's DTS1553, in any usual encoding. Rejects with
 * `INVALID_ICD`, with one line for each mistake.
 *
 * @example const icd = await loadIcd('aircraft.xlsx', { bitNumbering: 'msb-1' });
 */
export async function loadIcd(path: string | URL, options: IcdOptions = {}): Promise<Icd> {
  checkOptions(options);
  const file = path instanceof URL ? fileURLToPath(path) : path;
  const bytes = await readBytes(file);
  const mistakes = new Mistakes();
  const signature = bytes.toString('latin1', 0, 4);
  if (signature === OFFICE_97)
    refuse({ file }, 'it is an old .xls file or has a password; save it as a plain .xlsx or as CSV');
  if (signature === ZIP) {
    const { readWorkbook } = await import('./workbook/workbook.js');
    const grids = await readWorkbook(bytes, file, options.sheet, mistakes);
    return finish(readTables(file, grids, options.bitNumbering !== undefined, mistakes), options, mistakes);
  }
  if (options.sheet !== undefined) refuse({ file }, 'it is not an .xlsx workbook, so it has no sheets');
  return finish(readText(readFileText(bytes, file, mistakes), file, options, mistakes), options, mistakes);
}
