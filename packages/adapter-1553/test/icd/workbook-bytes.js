// Builds .xlsx files from their parts, so that a test can have cells that no writer would make.
import { strToU8, zipSync } from 'fflate';

const RELATIONS = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
const escaped = (text) => text.replace(/[<&>"]/g, (mark) => `&#${mark.charCodeAt(0)};`);

/** A cell is text, a number, or `{ attributes, xml }`. Style 1 is a date, and 2 a number with a unit. */
function cellXml(cell, address) {
  if (cell === '') return '';
  if (typeof cell === 'number') return `<c r="${address}"><v>${cell}</v></c>`;
  if (typeof cell === 'string') return `<c r="${address}" t="inlineStr"><is><t>${escaped(cell)}</t></is></c>`;
  return `<c r="${address}" ${cell.attributes ?? ''}>${cell.xml}</c>`;
}

function sheetXml({ rows, merges = [] }) {
  const lines = rows.map((row, at) => {
    const cells = row.map((cell, column) => cellXml(cell, `${String.fromCharCode(65 + column)}${at + 1}`));
    return `<row r="${at + 1}">${cells.join('')}</row>`;
  });
  const merged = merges.map((range) => `<mergeCell ref="${range}"/>`).join('');
  return `<worksheet><sheetData>${lines.join('')}</sheetData><mergeCells>${merged}</mergeCells></worksheet>`;
}

/** The XML parts of a workbook. Each sheet has `rows`, and may have `merges` and a `state`. */
export function partsOf(sheets) {
  const all = Object.entries(sheets);
  const each = (write) => all.map(([name, sheet], at) => write(name, sheet, at)).join('');
  const entries = each(
    (name, { state = 'visible' }, at) => `<sheet name="${name}" state="${state}" r:id="s${at}"/>`,
  );
  const links = each(
    (_name, _sheet, at) => `<Relationship Id="s${at}" Type="${RELATIONS}/worksheet" Target="s${at}.xml"/>`,
  );
  return {
    'xl/workbook.xml': `<workbook xmlns:r="${RELATIONS}"><sheets>${entries}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${links}<Relationship Id="t" Type="${RELATIONS}/styles" Target="styles.xml"/></Relationships>`,
    'xl/styles.xml':
      '<styleSheet><numFmts><numFmt numFmtId="164" formatCode="0.0&quot; deg&quot;"/></numFmts>' +
      '<cellXfs><xf numFmtId="0"/><xf numFmtId="16"/><xf numFmtId="164"/></cellXfs></styleSheet>',
    ...Object.fromEntries(all.map(([, sheet], at) => [`xl/s${at}.xml`, sheetXml(sheet)])),
  };
}

export function zip(parts) {
  const files = Object.entries(parts).map(([path, xml]) => [path, strToU8(xml)]);
  return Buffer.from(zipSync(Object.fromEntries(files), { mtime: '2024-01-01' }));
}

export const workbook = (sheets) => zip(partsOf(sheets));
