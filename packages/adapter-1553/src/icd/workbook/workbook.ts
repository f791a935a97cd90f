// The ready-made workbook readers either give an error cell or a date as an ordinary value, which would make a
// silently wrong scale, or allocate by sizes that they do not check. So the zip and XML are libraries' work, and
// only the meaning of a cell is ours.
import { LongeronError } from '@longeron/core';
import { messageOf } from '@longeron/core/internal';
import { posix } from 'node:path';
import { text as readText } from 'node:stream/consumers';
import yauzl, { type Entry } from 'yauzl';
import { quote, refuse, suggest, type Mistakes } from '../check/mistakes.js';
import type { Grid } from '../table/records.js';
import { readSharedStrings, readSheet, type Shared } from './sheet.js';
import { collect, visitXml } from './xml.js';

const MAX_UNPACKED_MIB = 128;
const MAX_PARTS = 10_000;

/** Gives a part of the archive as text, or undefined when it has none of that name. */
type ReadPart = (path: string) => Promise<string | undefined>;

async function openArchive(bytes: Buffer, file: string): Promise<ReadPart> {
  const zip = await yauzl.fromBufferPromise(bytes, { validateEntrySizes: true });
  if (zip.entryCount > MAX_PARTS) refuse({ file }, `the workbook has more than ${MAX_PARTS} parts`);
  const entries = new Map<string, Entry>();
  for await (const entry of zip.eachEntry()) entries.set(entry.fileName.toLowerCase(), entry);
  let unpacked = 0;
  return async (path) => {
    const entry = entries.get(path.toLowerCase());
    if (!entry) return undefined;
    // The stream fails as soon as it passes the size that the entry declares.
    unpacked += entry.uncompressedSize;
    if (unpacked > MAX_UNPACKED_MIB * 2 ** 20) {
      refuse(
        { file },
        `the workbook unpacks to more than ${MAX_UNPACKED_MIB} MiB; save the ICD's sheet alone`,
      );
    }
    return readText(await zip.openReadStreamPromise(entry));
  };
}

function readDateStyles(xml: string): boolean[] {
  const formats = new Map<number, string>();
  const isDate: boolean[] = [];
  let inCellStyles = false;
  visitXml(xml, {
    open(name, attribute) {
      if (name === 'cellXfs') inCellStyles = true;
      if (name === 'numFmt')
        formats.set(Number(attribute('numFmtId')), attribute('formatCode').slice(0, 255));
      if (name !== 'xf' || !inCellStyles) return;
      const id = Number(attribute('numFmtId'));
      const code = formats.get(id)?.replace(/"[^"]*"|\[[^\]]*\]|[\\_*]./g, '');
      const isBuiltInDate =
        (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 45 && id <= 47) || (id >= 50 && id <= 58);
      isDate.push(code === undefined ? isBuiltInDate : /[dmyhs]/i.test(code));
    },
    close: (name) => (inCellStyles &&= name !== 'cellXfs'),
  });
  return isDate;
}

async function readGrids(
  read: ReadPart,
  file: string,
  wanted: string | undefined,
  mistakes: Mistakes,
): Promise<Grid[]> {
  const [workbook, links] = [await read('xl/workbook.xml'), await read('xl/_rels/workbook.xml.rels')];
  if (!workbook || !links)
    refuse({ file }, 'this zip archive is not an .xlsx workbook; save it as .xlsx or CSV');
  const parts = collect(links, 'Relationship', (attribute) => ({
    id: attribute('Id'),
    type: attribute('Type'),
    path: posix.resolve('/xl', attribute('Target')).slice(1),
  }));
  const paths = new Map(parts.map(({ id, path }) => [id, path]));
  const readByType = (type: string): ReturnType<ReadPart> =>
    read(parts.find((part) => part.type.endsWith(`/${type}`))?.path ?? '');
  const [strings, styles] = [await readByType('sharedStrings'), await readByType('styles')];
  const shared: Shared = {
    strings: strings ? readSharedStrings(strings) : [],
    isDateStyle: styles ? readDateStyles(styles) : [],
    cells: 0,
  };

  const sheets = collect(workbook, 'sheet', (attribute) => ({
    name: attribute('name'),
    path: paths.get(attribute('id')) ?? '',
    hidden: /hidden/i.test(attribute('state')),
  }));
  if (sheets.length > MAX_PARTS) refuse({ file }, `the workbook has more than ${MAX_PARTS} parts`);
  const chosen = sheets.filter(
    ({ name }) => wanted === undefined || name.toLowerCase() === wanted.toLowerCase(),
  );
  if (wanted !== undefined && chosen.length === 0) {
    refuse(
      { file },
      `the workbook has no sheet ${quote(wanted)}; ${suggest(
        wanted,
        sheets.map(({ name }) => name),
      )}`,
    );
  }
  const grids: Grid[] = [];
  for (const { name, path, hidden } of chosen) {
    const sheet = `${file}[${name}]`;
    if (hidden && wanted === undefined) {
      mistakes.notice({ file: sheet }, 'ignoring this sheet, which is hidden');
      continue;
    }
    const xml = await read(path);
    if (xml === undefined) throw new Error(`its sheet ${quote(name)} is missing`);
    grids.push({ file: sheet, rows: readSheet(xml, sheet, shared), decimalHint: 'point' });
  }
  return grids;
}

/** The visible sheets of an .xlsx workbook, or the one named. */
export async function readWorkbook(
  bytes: Buffer,
  file: string,
  sheet: string | undefined,
  mistakes: Mistakes,
): Promise<Grid[]> {
  try {
    return await readGrids(await openArchive(bytes, file), file, sheet, mistakes);
  } catch (error) {
    if (error instanceof LongeronError) throw error;
    refuse(
      { file },
      `the workbook is damaged (${messageOf(error).slice(0, 200)}); save it again, or as CSV`,
      error,
    );
  }
}
