import assert from 'node:assert/strict';
import { decodeText, safeIdentifiers, stringify } from '@longeron/core/internal';
import { expect } from 'chai';
import fc from 'fast-check';
import { forAll } from './property.js';

describe('decodeText', () => {
  const TEXT = 'name;unit\nHöhe – “true”;€ °\n';
  const utf16 = (text) => Buffer.from(text, 'utf16le');

  for (const [title, bytes, encoding] of [
    ['UTF-8', Buffer.from(TEXT), 'utf-8'],
    ['UTF-8 with a byte-order mark', Buffer.from(`\uFEFF${TEXT}`), 'utf-8'],
    ['a doubled byte-order mark', Buffer.from(`\uFEFF\uFEFF${TEXT}`), 'utf-8'],
    ['UTF-16', utf16(`\uFEFF${TEXT}`), 'utf-16le'],
    ['UTF-16 with no mark', utf16(TEXT), 'utf-16le'],
    ['big-endian UTF-16', utf16(`\uFEFF${TEXT}`).swap16(), 'utf-16be'],
    ['big-endian UTF-16 with no mark', utf16(TEXT).swap16(), 'utf-16be'],
    [
      'Windows-1252',
      Buffer.from('name;unit\nH\xf6he \x96 \x93true\x94;\x80 \xb0\n', 'latin1'),
      'windows-1252',
    ],
    ['Windows line ends', Buffer.from(TEXT.replaceAll('\n', '\r\n')), 'utf-8'],
    ['doubled carriage returns', Buffer.from(TEXT.replaceAll('\n', '\r\r\n')), 'utf-8'],
    ['old Mac line ends', Buffer.from(TEXT.replaceAll('\n', '\r')), 'utf-8'],
  ]) {
    it(`reads ${title} as the same text`, () =>
      void expect(decodeText(bytes)).to.deep.equal({ text: TEXT, encoding }));
  }

  it('reads an empty file, and one of nothing but carriage returns', () => {
    expect(decodeText(new Uint8Array()).text).to.equal('');
    expect(decodeText(Buffer.alloc(1_000_000, '\r')).text).to.equal('\n'.repeat(1_000_000));
  });
});

describe('safeIdentifiers', () => {
  it('stays near the name, and lets a name that is an identifier keep it', () => {
    const names = ['NAV-03', 'Höhe', 'Straße', 'True Heading', 'True_Heading', '3d', '高度', 'class', 'own'];
    const expected = [
      'NAV_03',
      'Hohe',
      'Strasse',
      'True_Heading_2',
      'True_Heading',
      'n3d',
      'n',
      'class_',
      'own_',
    ];
    expect(safeIdentifiers(names, ['own'])).to.deep.equal(expected);
  });

  it('gives identifiers that differ by more than case and underscores, for any names', () => {
    const names = fc.oneof(fc.stringMatching(/^[aA_ 2-]{0,3}$/), fc.string({ unit: 'binary', maxLength: 3 }));
    forAll(fc.array(names, { maxLength: 30, size: 'medium' }), (given) => {
      const identifiers = safeIdentifiers(given);
      for (const each of identifiers) assert.match(each, /^[A-Za-z]\w*$/);
      assert.equal(
        new Set(identifiers.map((each) => each.replaceAll('_', '').toLowerCase())).size,
        given.length,
      );
    });
  });
});

describe('stringify', () => {
  it('loses nothing of a decoded value', () => {
    const value = { small: 7n, large: 2n ** 53n + 1n, bytes: [Buffer.from('hi')], odd: [NaN, -Infinity] };
    expect(stringify(value)).to.equal(
      '{"small":7,"large":"9007199254740993","bytes":["aGk="],"odd":["NaN","-Infinity"]}',
    );
  });
});
