import { expect } from 'chai';
import writeWorkbook from 'write-excel-file/node';
import { useFiles } from './small-icds.js';
import { partsOf, workbook, zip } from './workbook-bytes.js';

const HEADER = ['message', 'rt', 'direction', 'subaddress', 'field', 'word', 'scale'];
const sheetOf = (name, rt, scale = '') => ({ rows: [HEADER, [name, rt, 'T', 1, 'x', 1, scale]] });
const withScale = (cell) => workbook({ Bus: sheetOf('m', 1, cell) });
const namesIn = (icd) => icd.messages.map(({ name }) => name);

describe('a workbook', () => {
  const { load, refusal, noticesOf } = useFiles();

  it('is read as another program writes it, with shared text and merged cells', async () => {
    const merged = (value) => ({ value, rowSpan: 2 });
    const rows = [
      HEADER,
      [...['A & B', 1, 'T', 1].map(merged), 'Höhe', 1, 0.25],
      [null, null, null, null, 'y', 2],
    ];
    const icd = await load('a.xlsx', await writeWorkbook(rows).toBuffer());
    expect(icd.decode('A & B', [2, 3])).to.deep.equal({ Höhe: 0.5, y: 3 });
  });

  it('gives every visible sheet that has a header, or the one named', async () => {
    const content = workbook({
      Cover: { rows: [['Bus ICD']] },
      Left: sheetOf('a', 1),
      Old: { ...sheetOf('b', 2), state: 'hidden' },
      Right: sheetOf('c', 3),
    });
    const icd = await load('a.xlsx', content);
    expect(namesIn(icd)).to.deep.equal(['a', 'c']);
    expect(noticesOf(icd)).to.have.members([
      'a.xlsx[Cover]: ignoring this sheet, which has no ICD header',
      'a.xlsx[Old]: ignoring this sheet, which is hidden',
    ]);
    expect(namesIn(await load('a.xlsx', content, { sheet: 'old' }))).to.deep.equal(['b']);
    expect(await refusal('a.xlsx', content, { sheet: 'Rigth' })).to.include('did you mean "Right"?');
  });

  it('gives a cell that is merged over several messages to each of them', async () => {
    const rows = [...sheetOf('a', 9, 2).rows, ['b', '', 'R', 2, 'x', 1, '']];
    const icd = await load('a.xlsx', workbook({ Bus: { rows, merges: ['B2:B3', 'G2:G3'] } }));
    expect(icd.message('b').rt).to.equal(9);
    expect(icd.decode('b', [3])).to.deep.equal({ x: 6 });
  });

  for (const [what, cell, scale] of [
    ["a formula's result", { xml: '<f>180/2^15</f><v>5.4931640625E-3</v>' }, 180 / 32768],
    ['a number as it is stored, not as it is shown', { attributes: 's="2"', xml: '<v>1.024</v>' }, 1.024],
    [
      'a raised power',
      {
        attributes: 't="inlineStr"',
        xml: '<is><r><t>2</t></r><r><rPr><vertAlign val="superscript"/></rPr><t>15</t></r></is>',
      },
      32768,
    ],
  ]) {
    it(`gives ${what}`, async () => {
      expect((await load('a.xlsx', withScale(cell))).decode('m', [1])).to.deep.equal({ x: scale });
    });
  }

  for (const [what, cell, cause] of [
    ['a date, which 1/2 becomes', { attributes: 's="1"', xml: '<v>45293</v>' }, 'format the cell as text'],
    ['an error', { attributes: 't="e"', xml: '<f>1/0</f><v>#DIV/0!</v>' }, 'mend its formula'],
    ['a formula with no result', { xml: '<f>1/4</f><v></v>' }, 'never calculated'],
  ]) {
    it(`is refused at the sheet and row of ${what}`, async () => {
      expect(await refusal('a.xlsx', withScale(cell)))
        .to.match(/^a\.xlsx\[Bus\]:2: /)
        .and.include(cause);
    });
  }

  it('is refused when it is cut short, or is some other archive', async () => {
    expect(await refusal('a.xlsx', withScale(1).subarray(0, 500))).to.include('the workbook is damaged');
    expect(await refusal('a.ods', zip({ 'content.xml': '<a/>' }))).to.include('is not an .xlsx workbook');
  });

  it('is refused when it would unpack to too much, or understates its size', async () => {
    const stating = (size) => {
      const bytes = withScale(1);
      // The unpacked size, in the directory's last entry.
      bytes.writeUInt32LE(size, bytes.lastIndexOf('PK\x01\x02') + 24);
      return bytes;
    };
    expect(await refusal('a.xlsx', stating(2 ** 27))).to.include('unpacks to more than 128 MiB');
    expect(await refusal('a.xlsx', stating(10))).to.include('the workbook is damaged');
  });

  it('is refused when it spans too many cells or columns', async () => {
    const merges = ['A2:A9999999'];
    expect(await refusal('a.xlsx', workbook({ Bus: { ...sheetOf('m', 1), merges } }))).to.include(
      'more than 5000000 cells',
    );
    const parts = partsOf({ Bus: sheetOf('m', 1, 2) });
    parts['xl/s0.xml'] = parts['xl/s0.xml'].replace('G2', 'XFD2');
    expect(await refusal('a.xlsx', zip(parts))).to.include('more than 256 columns');
  });
});
