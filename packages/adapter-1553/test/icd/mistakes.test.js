import { loadIcd, parseIcd } from '@longeron/adapter-1553';
import { expect } from 'chai';
import { failureOf, range } from '../reading/chapter10-bytes.js';
import { ADDRESS, icdWith, mistakesOf, thrownBy, useFiles } from './small-icds.js';

const FAULTY = `version: 1
messages:
  navigation:
    rt: 32
    direction: transmit
    subadress: 1
    fields:
      roll: { word: 1, type: bol }
      altitude: { word: 32, bits: 32 }
      pitch:
        word: 2
        scal: 2
      roll: { word: 3 }
`;

describe("an ICD's mistakes", () => {
  const { refusal } = useFiles();

  it('are reported all at once, in order, each with its file and line', async () => {
    expect((await refusal('aircraft.yaml', FAULTY)).split('\n')).to.deep.equal([
      'aircraft.yaml:3: navigation needs "subaddress"',
      'aircraft.yaml:4: navigation has rt "32", which must be a whole number from 0 to 31',
      'aircraft.yaml:6: navigation has an unknown key "subadress"; did you mean "subaddress"?',
      'aircraft.yaml:8: navigation.roll has an unknown type "bol"; did you mean "bool"?',
      'aircraft.yaml:9: navigation.altitude ends in word 33, but a message has at most 32 data words',
      'aircraft.yaml:12: navigation.pitch has an unknown key "scal"; did you mean "scale"?',
      'aircraft.yaml:13: "roll" is given twice, first on line 8',
    ]);
  });

  for (const [field, cause] of [
    [{ word: 0 }, 'the first data word is 1'],
    [{ bit: 3 }, 'needs "word" too'],
    [{ word: 1, bit: 16 }, 'bits run from 0 to 15; state how the document numbers bits'],
    [{ word: 1, bit: '15-11' }, 'numbered downwards; state how the document numbers bits'],
    [{ word: 1, bit: '0-3', bits: 5 }, 'which its first and last bit do not span'],
    [{ word: '1-2', bits: 16 }, 'do not span words 1 to 2'],
    [{ bits: 65 }, 'uint takes 1 to 64'],
    [{ type: 'float32', bits: 16 }, 'float32 takes 32'],
    [{ type: 'mil1750a', bits: 64 }, 'mil1750a takes 32 or 48'],
    [{ type: 'ascii', bits: 12 }, 'a multiple of 8'],
    [{ scale: 0 }, 'would make every value the same'],
    ...['1/0', '0,5', '2 ft', 'Math.PI', '1+1', 'x^0'].map((scale) => [{ scale }, 'must be a number']),
    [{ type: 'bool', scale: 2 }, 'takes no "scale"'],
    [{ type: 'float32', enum: { 0: 'a' } }, 'takes no "enum"'],
    [{ scale: 2, enum: { 0: 'a' } }, 'is scaled, so it takes no "enum"'],
    [{ bits: 2, enum: { 4: 'a' } }, 'holds only 0 to 3'],
    [{ enum: { off: 0 } }, 'where a whole number belongs'],
    [{ enum: { 16: 'a', '0x10': 'b' } }, 'names 16 twice'],
    [{ limits: { warning: [9, 1] } }, 'its min, 9, above its max, 1'],
    [{ limits: { warn: [1, 9] } }, 'unknown key "warn"'],
    [{ layout: 'header' }, 'unknown layout "header"'],
  ]) {
    it(`include the field ${JSON.stringify(field)}`, () => {
      expect(mistakesOf(() => icdWith({ x: field })).join('\n'))
        .to.match(/^ICD: m\.x.*$/)
        .and.include(cause);
    });
  }

  for (const [message, cause] of [
    [{ rt: 31 }, 'only receives'],
    [{ subaddress: 0 }, 'give "modeCode"'],
    [{ subaddress: null, modeCode: 2 }, 'only those carry a data word'],
    [{ modeCode: 16 }, 'its subaddress is 0, 31 or left out'],
    [{ subaddress: null, modeCode: 16, words: 2 }, 'a mode code has one data word'],
    [{ direction: 'out' }, 'expected one of: receive, transmit'],
    [{ channels: '4 5' }, 'as in [4, 5]'],
    [{ rate: '20 ms' }, 'a number of Hz above 0'],
    [{ when: { y: 1 } }, 'has no field "y"'],
    [{ when: { x: 65536 } }, 'which it can never be'],
    [{ rejectWhen: { x: null } }, 'needs a value for x'],
  ]) {
    it(`include the message ${JSON.stringify(message)}`, () => {
      expect(mistakesOf(() => icdWith({ x: {} }, message)).join('\n'))
        .to.match(/^ICD: m.*$/)
        .and.include(cause);
    });
  }

  it('include a position that the stated numbering leaves open', () => {
    const mistake = (x) => mistakesOf(() => icdWith({ x }, {}, { bitNumbering: 'lsb-0' }))[0];
    expect(mistake({ word: 1, bits: 4 })).to.include('could lie at either end of the word');
    expect(mistake({ word: 1, bit: 15, bits: 4 })).to.include('name its most significant bit with "msb"');
  });

  it('include a numbering that differs from the one asked for', () => {
    const text = JSON.stringify({ version: 1, bitNumbering: 'msb-1', messages: {} });
    expect(mistakesOf(() => parseIcd(text, { bitNumbering: 'lsb-0' }))[0]).to.include(
      'but lsb-0 was asked for',
    );
  });

  for (const [what, content, cause] of [
    ['an empty file', '\n', 'a.yaml: it is empty'],
    ['binary data', Buffer.from('25eb000001020304050607', 'hex'), 'a.yaml: it is not text'],
    ['prose', 'Dear all', 'a.yaml:1: it is not an ICD'],
    ['broken YAML', 'version: 1\nmessages:\n\tm: 1\n', 'a.yaml:3: not valid YAML'],
    ['two documents', 'version: 1\n---\nversion: 1\n', 'a second document starts here'],
    ['no version', 'messages: {}', 'needs "version: 1"'],
    ['a later version', 'version: 2\nframes: {}', 'this release reads version 1; upgrade Longeron'],
    ['a decimal comma', 'version: 1\nlayouts: { a: { x: { scale: 1,5 } } }', 'write decimals with a point'],
    ['an old workbook', Buffer.from('d0cf11e0a1b11ae1', 'hex'), 'save it as a plain .xlsx or as CSV'],
  ]) {
    it(`name the cause for ${what}`, async () => expect(await refusal('a.yaml', content)).to.include(cause));
  }

  it('name a missing file, and a misspelt option', async () => {
    expect((await failureOf(loadIcd('absent.yaml'))).message).to.equal(
      'absent.yaml: cannot read the ICD: there is no such file',
    );
    expect(thrownBy(() => parseIcd('', { bitnumbering: 'msb-1' })).message).to.include('"bitNumbering"?');
  });
});

describe("an ICD's notices", () => {
  it('name two messages that nothing tells apart', () => {
    const message = { ...ADDRESS, fields: { x: {} } };
    expect(parseIcd({ version: 1, messages: { a: message, b: message } }).notices).to.deep.equal([
      'ICD: b matches the same traffic as a, so both are decoded; "when" tells them apart',
    ]);
  });

  it('name a field that runs into the next word for want of a width', () => {
    expect(icdWith({ x: { word: 1, bit: 3 } }).notices[0]).to.include('runs into the next word');
  });

  it('name a repeated label, which is made distinct', () => {
    const icd = icdWith({ x: { enum: { 1: 'spare', 2: 'spare' } } });
    expect(icd.notices[0]).to.include('repeats "spare"');
    expect(icd.decode('m', [2])).to.deep.equal({ x: 'spare (2)' });
  });
});

describe("an ICD's limits", () => {
  const { refusal } = useFiles();
  const mistakeOf = (source) => mistakesOf(() => parseIcd(source)).join('\n');
  const layoutsOf = (depth, width) =>
    Object.fromEntries(
      range(depth).map((level) => [
        `l${level}`,
        Object.fromEntries(
          range(width).map((at) => [
            `f${at}`,
            { word: 1, layout: level < depth - 1 ? `l${level + 1}` : null },
          ]),
        ),
      ]),
    );

  it('stop aliases that multiply', () => {
    const levels = range(12).map((at) => `a${at + 1}: &a${at + 1} [${Array(9).fill(`*a${at}`)}]`);
    expect(mistakeOf(['a0: &a0 x', ...levels].join('\n'))).to.match(/^ICD:\d+: .*values, aliases expanded/);
  });

  it('stop an alias, an object or a layout that contains itself', () => {
    const loop = {};
    loop.messages = loop;
    expect(mistakeOf('messages: &a { m: *a }')).to.include('needs an anchor that ends before it');
    expect(mistakeOf(loop)).to.include('contains itself');
    const layouts = { a: { x: { layout: 'a' } } };
    expect(mistakesOf(() => icdWith(layouts.a, {}, { layouts }))[0]).to.include('contain itself');
  });

  it('stop deep nesting', () => {
    for (const depth of [40, 20_000]) {
      expect(mistakeOf(`messages: ${'['.repeat(depth)}${']'.repeat(depth)}`)).to.include('more than 32 deep');
      expect(mistakeOf(`messages:\n ${'- '.repeat(depth)}x`)).to.include('more than 32 deep');
    }
  });

  it('stop layouts that nest too deep, or multiply', () => {
    const mistake = (layouts) => mistakesOf(() => icdWith({ x: { layout: 'l0' } }, {}, { layouts }))[0];
    expect(mistake(layoutsOf(9, 1))).to.include('nests layouts more than 8 deep');
    expect(mistake(layoutsOf(8, 20))).to.include('more than 2000 fields, layouts expanded');
  });

  it('stop a file of over 16 MiB', async () => {
    expect(await refusal('a.csv', Buffer.alloc(2 ** 24 + 1, 'x'))).to.equal(
      'a.csv: an ICD is at most 16 MiB',
    );
  });

  it('stop the list at 200 mistakes', () => {
    const lines = mistakesOf(() => icdWith(Object.fromEntries(range(500).map((at) => [at, { word: 0 }]))));
    expect(lines).to.have.length(201);
    expect(lines.at(-1)).to.equal('stopped after 200 mistakes');
  });
});
