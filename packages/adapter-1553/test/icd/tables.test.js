import { parseIcd } from '@longeron/adapter-1553';
import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { describeWithShared, sharedPath } from '../../../../test/support/shared.js';
import { mistakesOf, useFiles } from './small-icds.js';
import { workbook } from './workbook-bytes.js';

const OWN_YAML = `
version: 1
messages:
  air data:
    rt: 26
    direction: transmit
    subaddress: 11
    channels: [2, 3]
    rate: 12.5
    fields:
      valid: { word: 1, bit: 0, type: bool }
      source: { word: 1, bit: 12, bits: 4 }
      Höhe: { word: 2, bits: 32, type: int, scale: 0.0625, offset: -304.8, unit: m }
      True Heading: { word: 4, scale: 180/2^15, unit: ° }
  NAV-03:
    rt: 7
    direction: receive
    subaddress: 1
    fields:
      price: { word: 1, scale: 4, unit: € }
`;
const OWN_CSV = `message,rt,direction,subaddress,channels,rate,field,word,bit,bits,type,scale,offset,unit
air data,26,transmit,11,2 3,12.5,valid,1,0,1,bool,,,
air data,26,transmit,11,2 3,12.5,source,1,12,4,uint,,,
air data,26,transmit,11,2 3,12.5,Höhe,2,0,32,int,0.0625,-304.8,m
air data,26,transmit,11,2 3,12.5,True Heading,4,0,16,uint,180/2^15,,°
NAV-03,7,receive,1,,,price,1,0,16,uint,4,,€
`;

const MESSAGE_CELLS = 6;
const text = (rows, delimiter = ',', end = '\n') => rows.map((row) => row.join(delimiter) + end).join('');
const everyCell = (rows, change) => rows.map((row) => row.map(change));
const withHeader = ([header, ...body], change) => [header.map(change), ...body];
const inColumns = ([header, ...body], names, change) => [
  header,
  ...body.map((row) => row.map((cell, at) => (names.includes(header[at]) ? change(cell, row) : cell))),
];
const renamed = (rows, names) => withHeader(rows, (heading) => names[heading] ?? heading);
const blanked = (rows) =>
  rows.map((row, line) =>
    row.map((cell, at) => (at < MESSAGE_CELLS && rows[line - 1]?.[0] === row[0] ? '' : cell)),
  );
const withCommas = (rows) => everyCell(rows, (cell) => cell.replace('.', ','));
const typed = (rows) => everyCell(rows, (cell) => (cell === '' || isNaN(cell) ? cell : Number(cell)));
const utf16 = (content) => Buffer.from(content, 'utf16le');
const windows1252 = (content) => Buffer.from(content.replace('€', '\x80'), 'latin1');
const renumbered = (rows, change) =>
  inColumns(rows, ['bit'], (bit, row) => change(Number(bit), Number(row[9])));

/** For each message, the range of each of its own cells. */
const merges = (rows) =>
  [...new Set(rows.slice(1).map(([name]) => name))].flatMap((name) => {
    const names = rows.map((row) => row[0]);
    return [...'ABCDEF'].map(
      (column) => `${column}${names.indexOf(name) + 1}:${column}${names.lastIndexOf(name) + 1}`,
    );
  });

/** Each takes a table's rows, and gives a file's content. */
const AS_SAVED = {
  'as it is': text,
  'with a byte-order mark and CRLF': (rows) => `\ufeff${text(rows, ',', '\r\n')}`,
  'with CR alone': (rows) => text(rows, ',', '\r'),
  'as UTF-16 with tabs': (rows) => utf16(`\ufeff${text(rows, '\t', '\r\n')}`),
  'as big-endian UTF-16 with no mark': (rows) => utf16(text(rows)).swap16(),
  'as Windows-1252': (rows) => windows1252(text(rows)),
  'with accents apart from their letters': (rows) => text(rows).normalize('NFD'),
  'with no-break spaces': (rows) => text(rows).replaceAll(' ', '\u00a0'),
  'with semicolons and decimal commas': (rows) => text(withCommas(rows), ';'),
  'with a "sep=" line': (rows) => `sep=;\n${text(rows, ';')}`,
  'with quoted decimal commas': (rows) => text(everyCell(withCommas(rows), (cell) => `"${cell}"`)),
  'with spaces round its cells': (rows) => text(rows, ' , '),
  'with a header in capitals': (rows) => text(withHeader(rows, (heading) => ` ${heading.toUpperCase()} `)),
  'with common headings': (rows) =>
    text(
      renamed(rows, {
        ...{
          message: 'Message Name',
          rt: 'RT Address',
          direction: 'T/R',
          subaddress: 'SA',
          rate: 'Rate (Hz)',
        },
        ...{
          field: 'Parameter',
          word: 'Word #',
          bit: 'Start_Bit',
          bits: 'Length',
          scale: 'LSB',
          unit: 'Units',
        },
      }),
    ),
  'with its columns reversed': (rows) => text(rows.map((row) => row.toReversed())),
  'under a title': (rows) => `Bus ICD, rev. C\n"Message list; one field a row"\n\n${text(rows)}`,
  'with empty rows': (rows) => text(rows.flatMap((row) => [row, [], row.map(() => '')])),
  'with its header repeated': (rows) => text([...rows.slice(0, 3), rows[0], ...rows.slice(3)]),
  'with extra columns': (rows) => text(rows.map((row, at) => ['', ...row, at ? '"see 4,\n5"' : 'Owner', ''])),
  'with message cells left blank': (rows) => text(blanked(rows)),
  'with T and R': (rows) => text(inColumns(rows, ['direction'], (cell) => cell[0].toUpperCase())),
  'with Tx and Rx': (rows) => text(inColumns(rows, ['direction'], (cell) => `${cell[0].toUpperCase()}x`)),
  'with hex numbers': (rows) =>
    text(inColumns(rows, ['rt', 'subaddress'], (n) => `0x${Number(n).toString(16)}`)),
  'with hex numbers that end in h': (rows) =>
    text(inColumns(rows, ['rt'], (n) => `${Number(n).toString(16)}h`)),
  'with hex numbers under a heading that says so': (rows) =>
    text(
      renamed(
        inColumns(rows, ['rt'], (n) => Number(n).toString(16)),
        { rt: 'RT (hex)' },
      ),
    ),
  'with types in words': (rows) =>
    text(
      inColumns(rows, ['type'], (type) => ({ uint: 'Unsigned', int: "2's complement", bool: 'Flag' })[type]),
    ),
  'with dashes in empty cells': (rows) => text(everyCell(rows, (cell) => cell || '-')),
  'with bits from 1, as its title says': (rows) =>
    `Bit numbering: msb-1\n${text(renumbered(rows, (bit) => bit + 1))}`,
  'with the MSB as bit 15, as its title says': (rows) =>
    `Bit numbering: lsb-0\n${text(
      renamed(
        renumbered(rows, (bit) => 15 - bit),
        { bit: 'MSB' },
      ),
    )}`,
  'as a workbook': (rows) => workbook({ ICD: { rows: typed(rows) } }),
  'as a workbook of text': (rows) => workbook({ ICD: { rows } }),
  'as a workbook with a cover, a title and merged cells': (rows) =>
    workbook({ Cover: { rows: [['Bus ICD']] }, ICD: { rows: typed(blanked(rows)), merges: merges(rows) } }),
};

function readsAsSaved(read) {
  const { load } = useFiles();
  const rows = () =>
    read('csv')
      .trim()
      .split('\n')
      .map((line) => line.split(','));
  const meaningOf = (icd) => icd.messages.map((message) => ({ ...message, description: undefined }));
  const expected = () => meaningOf(parseIcd(read('yaml')));

  for (const [how, save] of Object.entries(AS_SAVED)) {
    it(`gives the same as its YAML when saved ${how}`, async () => {
      const name = how.includes('workbook') ? 'icd.xlsx' : how.includes('tabs') ? 'icd.txt' : 'icd.csv';
      expect(meaningOf(await load(name, save(rows())))).to.deep.equal(expected());
    });
  }

  it('takes its bit numbering from an option, and asks for one where it is plainly another', async () => {
    const fromOne = text(renumbered(rows(), (bit) => bit + 1));
    expect(meaningOf(parseIcd(fromOne, { bitNumbering: 'msb-1' }))).to.deep.equal(expected());
    expect(mistakesOf(() => parseIcd(fromOne))[0]).to.include('state how the document numbers bits');
  });

  for (const [how, save] of Object.entries({
    'with a byte-order mark and CRLF': (yaml) => `\ufeff${yaml.replaceAll('\n', '\r\n')}`,
    'as UTF-16': (yaml) => utf16(`\ufeff${yaml}`),
    'as Windows-1252': windows1252,
    'with no-break spaces': (yaml) => yaml.replaceAll(' ', '\u00a0'),
    'with quoted numbers': (yaml) => yaml.replace(/(word|bits): (\d+)/g, '$1: "$2"'),
    'with hex numbers': (yaml) => yaml.replace(/rt: (\d+)/g, (_, rt) => `rt: 0x${Number(rt).toString(16)}`),
    'with Tx and capitals': (yaml) => yaml.replaceAll(': transmit', ': Tx').replaceAll(': int', ': INT'),
    'with a document marker': (yaml) => `---\n${yaml}...\n`,
    'with an anchor and a merge': (yaml) =>
      yaml.replace('type: int', '<<: &signed { type: int }').replace(/(?<!\{ )type: int/g, '<<: *signed'),
  })) {
    it(`has YAML that gives the same when saved ${how}`, async () => {
      expect(meaningOf(await load('icd.yaml', save(read('yaml'))))).to.deep.equal(expected());
    });
  }
}

describe('a table', () => readsAsSaved((form) => (form === 'csv' ? OWN_CSV : OWN_YAML)));

describeWithShared('kc135.csv', () =>
  readsAsSaved((form) => readFileSync(sharedPath(`icd/kc135.${form}`), 'utf8')),
);

/** A table of the message `m`, with these further columns and a field for each row. */
function table(columns, ...rows) {
  const lines = rows.map((row, at) => `m,1,T,1,${'abcdef'[at]},${row}`);
  const content = [`message,rt,direction,subaddress,field,${columns}`, ...lines].join('\n');
  return columns.includes(';')
    ? content.replace(/^([^,]*,){5}/gm, (own) => own.replaceAll(',', ';'))
    : content;
}

describe("a table's columns", () => {
  for (const [what, content, data, values] of [
    ['LSB as weights', table('word,LSB', '1,0.5', '2,4'), [3, 3], { a: 1.5, b: 12 }],
    [
      'MSB and LSB as bit numbers',
      table('word,MSB,LSB,scale', '1,0,3,2', '1,12,15,'),
      [0x1002],
      { a: 2, b: 2 },
    ],
    [
      'MSB as bit numbers beside LSB as weights',
      table('word,MSB,bits,LSB', '1,0,4,0.5'),
      [0x3000],
      { a: 1.5 },
    ],
    ['MSB and LSB as weights', table('word,MSB,LSB', '1,16384,0.5'), [3], { a: 1.5 }],
    ['Bits as ranges', table('word,Bits', '1,0-3', '1,15'), [0x1001], { a: 1, b: 1 }],
    ['a first and a last bit', table('word,Start Bit,End Bit', '1,4,7'), [0x0500], { a: 5 }],
    ['a word that is written once', table('word,bit,bits', '2,0,8', ',8,8'), [0, 0x0102], { a: 1, b: 2 }],
    [
      'types with their widths',
      table('type', 'int8', 'uint8_t', 'single'),
      [0xfffe, 0x3fc0, 0],
      { a: -1, b: 254, c: 1.5 },
    ],
    ['spare rows', table('bits,type', '12,reserved', '4,'), [0xfff1], { b: 1 }],
    [
      'an enum',
      table('enum', '"0=off, 1=on, or nearly"', '0: a; 1: b'),
      [1, 1],
      { a: 'on, or nearly', b: 'b' },
    ],
    ['an enum in hex', table('enum (hex)', '10=face; A=bad'), [16], { a: 'face' }],
    ['a range in hex', table('word,bit (hex)', '1,8-F'), [0x0102], { a: 2 }],
    [
      '1,250 as a decimal among decimal commas',
      table('word;scale', '1;1,250', '2;0,5'),
      [4, 4],
      { a: 5, b: 2 },
    ],
  ]) {
    it(`may have ${what}`, () => expect(parseIcd(content).decode('m', data)).to.deep.equal(values));
  }

  for (const [what, content, cause] of [
    [
      'an LSB of small whole numbers',
      table('word,LSB', '1,4', '2,1'),
      'ICD:1: the column "LSB" may hold weights or bit numbers',
    ],
    [
      'an MSB of small whole weights',
      table('word,bits,MSB,LSB', '1,6,8,0.25'),
      'the column "MSB" may hold weights or bit numbers',
    ],
    [
      'the weight of the MSB alone',
      table('word,MSB', '1,180'),
      'documents differ on whether a sign bit is the MSB',
    ],
    ['two columns of weights', table('word,LSB,scale', '1,0.5,2'), 'but so does the scale column'],
    ['two headings for one thing', table('word,Resolution,Factor', '1,1,2'), 'both mean scale'],
    ['a length that may be in words', table('word,Length', '1,1', '2,2'), 'may count bits, bytes or words'],
    ['an offset that may be a position', table('offset', '0', '1'), 'may hold positions'],
    ['a misspelt heading', table('word,scael', '1,2'), 'did you mean "scale"?'],
    ['a column for the sign', table('word,Signed', '1,Y'), 'write int or uint in a column "type"'],
    [
      'a point that may group thousands',
      table('word;scale', '1;1.024'),
      'ICD:2: the scale "1.024" may have a decimal mark or a thousands separator',
    ],
    [
      'a comma that may group thousands',
      table('word,scale', '1,"1/32,768"', '2,0.5'),
      'a thousands separator',
    ],
    [
      'an unquoted decimal comma',
      table('word,scale,offset', '1,1,5,', '2,1,'),
      'put a cell that holds a comma in double quotes',
    ],
    ['a ratio that became a date', table('word,scale', '1,1/2/2024'), 'looks like a date'],
    ['a spreadsheet error', table('word,scale', '1,#N/A'), 'mend its formula'],
    [
      'bits numbered downwards',
      table('word,MSB bit,LSB bit', '1,15,12'),
      'state how the document numbers bits',
    ],
    [
      'rows that disagree on a message',
      `${table('word', '1')}\nm,2,T,1,b,2`,
      'ICD:3: m has rt "2" here, but "1" on line 2',
    ],
    ['a field twice', `${table('word', '1')}\nm,1,T,1,a,2`, 'ICD:3: m.a is given twice, first on line 2'],
    ['a quote that is never closed', table('word,unit', '1,"ft', '2,m'), 'a double quote is never closed'],
    ['no direction', 'message,rt,subaddress,field\nm,1,1,a', 'the header needs a column "direction"'],
  ]) {
    it(`are refused, with the reason, for ${what}`, () => {
      expect(mistakesOf(() => parseIcd(content)).join('\n')).to.include(cause);
    });
  }

  it('are named when they are ignored', () => {
    expect(parseIcd(table('word,Owner,Notes', '1,x,y')).notices).to.deep.equal([
      'ICD:1: ignoring the columns "Owner"',
    ]);
  });

  it('have each mistake on its line, past empty rows and cells of several lines', () => {
    const content = `Title\n\n${table('word,description', '0,"two\nlines"', '33,')}`;
    expect(mistakesOf(() => parseIcd(content)).map((line) => line.slice(0, 10))).to.deep.equal([
      'ICD:4: m.a',
      'ICD:6: m.b',
    ]);
  });
});

describe("a file's encoding", () => {
  const { load, refusal, noticesOf } = useFiles();

  it('is named where it is a guess', async () => {
    expect(noticesOf(await load('a.csv', windows1252(OWN_CSV)))).to.deep.equal([
      'a.csv:4: this is not UTF-8, so it was read as Windows-1252; save it as UTF-8 if names look wrong',
    ]);
  });

  it('is refused where it is mixed, for then some name would be wrong', async () => {
    const mixed = Buffer.concat([Buffer.from(OWN_CSV), windows1252('NAV-03,,,,,,Größe,2,,,,,,\n')]);
    expect(await refusal('a.csv', mixed)).to.include('a.csv:7: this line is not UTF-8');
  });
});
