import { expect } from 'chai';
import { icdWith, thrownBy, words } from './small-icds.js';

const LSB_FIRST = { bitOrder: 'lsb-first' };
const MODES = { 0: 'off', 5: 'track' };

/** A field, its words, its value, and any keys of its message. */
const BOTH_WAYS = [
  [{}, 'FFFE', 65534],
  [{ bits: 5 }, 'A800', 21],
  [{ word: 2, bit: 12, bits: 16 }, '0000 000A BCD0', 0xabcd],
  [{ bits: 32 }, 'DEAD BEEF', 0xdeadbeef],
  [{ word: 1, bit: 11, bits: 53 }, '001F FFFF FFFF FFFF', Number.MAX_SAFE_INTEGER],
  [{ word: 1, bit: 10, bits: 54 }, '0020 0000 0000 0001', 2n ** 53n + 1n],
  [{ bits: 64 }, 'FFFF FFFF FFFF FFFF', 2n ** 64n - 1n],
  [{ type: 'int' }, '8000', -32768],
  [{ type: 'int', bits: 1 }, '8000', -1],
  [{ type: 'int', bits: 11 }, 'FFA0', -3],
  [{ type: 'int', bits: 32 }, '8000 0001', -2147483647],
  [{ type: 'int', bits: 48 }, 'FFFF FFFF FFFE', -2],
  [{ type: 'int', bits: 64 }, '8000 0000 0000 0001', 1n - 2n ** 63n],
  [{ type: 'bool', word: 1, bit: 2 }, '2000', true],
  [{ type: 'bool' }, '0000', false],
  [{ type: 'sign-magnitude' }, '8005', -5],
  [{ type: 'sign-magnitude' }, '7FFF', 32767],
  [{ type: 'sign-magnitude', bits: 64 }, 'FFFF FFFF FFFF FFFF', 1n - 2n ** 63n],
  [{ type: 'bcd' }, '1984', 1984],
  [{ type: 'bcd', word: 1, bit: 3, bits: 13, scale: 0.5 }, '1215', 607.5],
  [{ type: 'bcd', bits: 48 }, '1234 5678 9012', 123456789012],
  [{ type: 'bcd', bits: 64 }, '9999 9999 9999 9999', 9999999999999999n],
  [{ type: 'ascii', bits: 48 }, '4B45 4457 0000', 'KEDW'],
  [{ type: 'ascii', bits: 32 }, '4120 2020', 'A   '],
  [{ type: 'float32' }, 'C2ED 4000', -118.625],
  [{ type: 'float32' }, '7F80 0000', Infinity],
  [{ type: 'float32', scale: 2, offset: 1 }, '3FC0 0000', 4],
  [{ type: 'float64' }, '4009 21FB 5444 2D18', Math.PI],
  [{ type: 'mil1750a' }, '5000 0004', 10],
  [{ type: 'mil1750a' }, '4000 0001', 1],
  [{ type: 'mil1750a' }, '8000 0000', -1],
  [{ type: 'mil1750a' }, '0000 0000', 0],
  [{ type: 'mil1750a' }, '7FFF FF7F', (1 - 2 ** -23) * 2 ** 127],
  [{ type: 'mil1750a', bits: 48 }, '4000 00FF 0000', 0.25],
  [{ type: 'mil1750a', bits: 48 }, '8000 007F 0000', -(2 ** 127)],
  [{ type: 'mil1750a', bits: 48 }, 'A000 00FF 0000', -0.375],
  [{ type: 'mil1750a', bits: 48 }, '69A3 B507 54AB', 105.63948563742451],
  [{ type: 'int', scale: '180/2^15' }, 'C000', -90],
  [{ type: 'int', scale: 0.5, offset: -40 }, 'FFCE', -65],
  [{ scale: -2 }, '0003', -6],
  [{ bits: 3, enum: MODES }, 'A000', 'track'],
  [{ bits: 3, enum: MODES }, 'C000', 6],
  [{ bits: 2, type: 'int', enum: { '-1': 'left' } }, 'C000', 'left'],
  [{ type: 'bool', enum: { 0: 'up', 1: 'down' } }, '8000', 'down'],
  [{ bits: 32, wordOrder: 'lsw-first' }, 'BEEF DEAD', 0xdeadbeef],
  [{ type: 'float64', wordOrder: 'lsw-first' }, '2D18 5444 21FB 4009', Math.PI],
  [{ bits: 5 }, '0015', 21, LSB_FIRST],
  [{ word: 1, bit: 12, bits: 16 }, 'D000 0ABC', 0xabcd, LSB_FIRST],
  [{ bits: 32 }, 'BEEF DEAD', 0xdeadbeef, LSB_FIRST],
  [{ bits: 32, wordOrder: 'msw-first' }, 'DEAD BEEF', 0xdeadbeef, LSB_FIRST],
  [{ type: 'float32' }, '4000 C2ED', -118.625, LSB_FIRST],
  [{ type: 'ascii', bits: 32 }, '454B 5744', 'KEDW', LSB_FIRST],
];

describe("a field's value", () => {
  for (const [field, hex, value, message] of BOTH_WAYS) {
    it(`is ${value} for ${hex} as ${JSON.stringify({ ...field, ...message })}, both ways`, () => {
      const icd = icdWith({ x: field }, message);
      expect(icd.decode('m', words(hex))).to.deep.equal({ x: value });
      expect(icd.encode('m', { x: value })).to.deep.equal(words(hex));
    });
  }

  it('is 0, and never -0, for a negative zero or scale', () => {
    const icd = icdWith({ a: { type: 'sign-magnitude' }, b: { scale: -1 } });
    expect(icd.decode('m', [0x8000, 0])).to.deep.equal({ a: 0, b: 0 });
  });

  it('is true when any bit of a wide flag is set', () => {
    expect(icdWith({ x: { type: 'bool', bits: 16 } }).decode('m', [0x0100])).to.deep.equal({ x: true });
  });

  it('is absent, never zero, past the words that were sent', () => {
    const layouts = { pair: { low: {}, high: {} } };
    const icd = icdWith({ a: {}, wide: { bits: 32 }, pair: { layout: 'pair' } }, {}, { layouts });
    expect(icd.decode('m', [])).to.deep.equal({});
    expect(icd.decode('m', [1, 2])).to.deep.equal({ a: 1 });
    expect(icd.decode('m', [1, 0, 2, 3])).to.deep.equal({ a: 1, wide: 2, pair: { low: 3 } });
    expect(icd.decode('m', [1, 0, 2, 3, 4, 5])).to.deep.equal({ a: 1, wide: 2, pair: { low: 3, high: 4 } });
  });

  for (const [scale, value] of [
    ['2^-18', 1 / 262144],
    ['180/2**15', 0.0054931640625],
    ['2⁻³', 0.125],
    ['−0.5', -0.5],
    ['-2^2', -4],
    ['10^-5', 0.00001],
    ['1.5E+3', 1500],
    ['pi / 2^(15)', Math.PI / 32768],
    ['3 × 2^-1', 1.5],
    ['0x10', 16],
  ]) {
    it(`has steps of ${value} with the scale ${scale}`, () => {
      expect(icdWith({ x: { scale } }).decode('m', [1])).to.deep.equal({ x: value });
    });
  }
});

describe("a field's place", () => {
  it('follows the field before, spare bits included, unless it has a word', () => {
    const icd = icdWith({
      a: { bits: 4 },
      gap: { type: 'spare', bits: 8 },
      b: { bits: 8 },
      whole: { word: 1 },
      c: { bits: 4 },
    });
    expect(icd.decode('m', words('1FF2 3000'))).to.deep.equal({ a: 1, b: 0x23, whole: 0x1ff2, c: 3 });
  });

  it("counts from its layout's start, however deep", () => {
    const layouts = { byte: { v: { bits: 8 } }, block: { a: { layout: 'byte' }, b: { word: 2 } } };
    const icd = icdWith(
      { first: { layout: 'block' }, second: { layout: 'block', word: 4 } },
      {},
      { layouts },
    );
    const values = { first: { a: { v: 1 }, b: 2 }, second: { a: { v: 3 }, b: 4 } };
    expect(icd.decode('m', words('0100 0002 0000 0300 0004'))).to.deep.equal(values);
    expect(icd.encode('m', values)).to.deep.equal(words('0100 0002 0000 0300 0004'));
  });

  // The mask 0x1E00, as each kind of document would give it.
  for (const [bitNumbering, msb, lsb] of [
    ['msb-0', 3, 6],
    ['msb-1', 4, 7],
    ['lsb-0', 12, 9],
    ['lsb-1', 13, 10],
  ]) {
    it(`is the same however it is written in ${bitNumbering}`, () => {
      for (const bitOrder of ['msb-first', 'lsb-first']) {
        for (const position of [
          { bit: Math.min(msb, lsb), bits: 4 },
          { bit: `${msb}-${lsb}` },
          { bit: `${lsb}..${msb}` },
          { msb, lsb },
          { msb, bits: 4 },
          { lsb, bits: 4 },
        ]) {
          const icd = icdWith({ x: { word: 1, ...position } }, { bitOrder }, { bitNumbering });
          expect(icd.encode('m', { x: 15 }), JSON.stringify(position)).to.deep.equal([0x1e00]);
        }
      }
    });
  }

  it('may be a range of words', () => {
    expect(icdWith({ x: { word: '2-3' } }).decode('m', [9, 1, 2])).to.deep.equal({ x: 0x10002 });
  });
});

describe('encoding', () => {
  const failure = (icd, values) => {
    const error = thrownBy(() => icd.encode('m', values));
    expect(error.code).to.equal('INVALID_VALUE');
    return error.message;
  };

  for (const [field, value, reason] of [
    [{ bits: 4 }, 16, 'it takes 0 to 15'],
    [{}, -1, 'it takes 0 to 65535'],
    [{}, 1.5, 'it takes a whole number'],
    [{}, '7', 'it takes a whole number'],
    [{}, null, 'it takes a whole number'],
    [{}, true, 'it takes a whole number'],
    [{ type: 'int' }, 32768, 'it takes -32768 to 32767'],
    [{ type: 'sign-magnitude' }, -32768, 'it takes -32767 to 32767'],
    [{ type: 'bcd', bits: 13 }, 2000, 'it takes 0 to 1999'],
    [{ bits: 64 }, 2n ** 64n, 'it takes 0 to 18446744073709551615'],
    [{ bits: 64 }, 2 ** 60, 'over 2^53 it takes a bigint'],
    [{ type: 'int', scale: '180/2^15' }, 180, 'it takes -180 to 179.9945068359375'],
    [{ scale: 2 }, NaN, 'it takes a finite number'],
    [{ type: 'bool' }, 1, 'it takes true or false'],
    [{ type: 'ascii' }, 'abc', 'it takes at most 2 ASCII characters'],
    [{ type: 'ascii' }, 'ö', 'it takes at most 2 ASCII characters'],
    [{ type: 'float32' }, 1e39, 'it is beyond the range of float32'],
    [{ type: 'float64', scale: 1e-10 }, 1e308, 'it is beyond the range of float64'],
    [{ type: 'mil1750a' }, 2 ** 127, 'it is beyond the range of mil1750a'],
    [{ type: 'mil1750a' }, NaN, 'it is beyond the range of mil1750a'],
    [{ type: 'float16-hex' }, NaN, 'it is beyond the range of float16-hex'],
    [{ enum: MODES }, 'trak', 'did you mean "track"?'],
  ]) {
    it(`refuses ${typeof value} ${value} for ${JSON.stringify(field)}`, () => {
      expect(failure(icdWith({ x: field }), { x: value }))
        .to.match(/^m\.x cannot be /)
        .and.include(reason);
    });
  }

  it('goes to the nearest step of a scale', () => {
    const icd = icdWith({ a: { scale: 0.1 }, b: { scale: 4 } });
    expect(icd.encode('m', { a: 0.3, b: 1983 })).to.deep.equal([3, 496]);
  });

  it('takes a wide integer as digits, which is how JSON holds it', () => {
    const icd = icdWith({ x: { bits: 64 } });
    expect(icd.encode('m', { x: '18446744073709551614' })).to.deep.equal(words('FFFF FFFF FFFF FFFE'));
  });

  it('names all that is missing, unknown or wrong at once', () => {
    expect(failure(icdWith({ speed: {}, height: {} }), { sped: 1, height: -1 })).to.equal(
      'm has no field "sped"; did you mean "speed"?; m.height cannot be -1: it takes 0 to 65535; no value for m.speed',
    );
  });

  it('takes overlapping fields that agree, or only one of them, and refuses those that disagree', () => {
    const icd = icdWith({ whole: { word: 1 }, top: { word: 1, bits: 4 } });
    expect(icd.encode('m', { whole: 0x1234, top: 1 })).to.deep.equal([0x1234]);
    expect(icd.encode('m', { whole: 0x1234 })).to.deep.equal([0x1234]);
    expect(failure(icd, { whole: 0x1234, top: 2 })).to.include('overlaps another field');
    expect(failure(icd, { top: 1 })).to.equal('no value for m.whole');
  });

  it('fills in what "when" fixes, and refuses what it rules out', () => {
    const icd = icdWith({ page: {}, x: {} }, { when: { page: 2 } });
    expect(icd.encode('m', { x: 7 })).to.deep.equal([2, 7]);
    expect(failure(icd, { page: 3, x: 7 })).to.equal('m.page must be 2, as its "when" says');
  });

  it('pads a message to its "words"', () => {
    expect(icdWith({ x: {} }, { words: 3 }).encode('m', { x: 1 })).to.deep.equal([1, 0, 0]);
  });
});

describe('plain words and bytes', () => {
  const icd = icdWith({ x: { bits: 32 } }, { rejectWhen: { x: 13 } });
  const values = { x: 0x01020304 };

  it('are decoded and encoded in either byte order', () => {
    const little = { byteOrder: 'little-endian' };
    expect(icd.decode('m', Uint16Array.of(0x0102, 0x0304))).to.deep.equal(values);
    expect(icd.decode('m', Buffer.from([9, 1, 2, 3, 4]).subarray(1))).to.deep.equal(values);
    expect(icd.decode('m', Uint8Array.of(2, 1, 4, 3), little)).to.deep.equal(values);
    expect(icd.encodeBytes('m', values)).to.deep.equal(Uint8Array.of(1, 2, 3, 4));
    expect(icd.encodeBytes('m', values, little)).to.deep.equal(Uint8Array.of(2, 1, 4, 3));
  });

  it('are refused when they are no words', () => {
    for (const data of [Uint8Array.of(1, 2, 3), [65536], [-1], [0.5], ['1'], new Array(2), 'ab', undefined]) {
      expect(thrownBy(() => icd.decode('m', data)).code).to.equal('INVALID_PAYLOAD');
    }
  });

  it('are refused with a misspelt byte order, which would swap every value', () => {
    for (const options of [{ byteOrder: 'little' }, { byteorder: 'little-endian' }, 'little-endian']) {
      expect(thrownBy(() => icd.decode('m', new Uint8Array(4), options)).code).to.equal('INVALID_OPTION');
      expect(thrownBy(() => icd.encodeBytes('m', values, options)).code).to.equal('INVALID_OPTION');
    }
  });

  it('are refused when the message is faulty, of another layout or unknown', () => {
    expect(thrownBy(() => icd.decode('m', [0, 13]))).to.include({
      code: 'MESSAGE_REFUSED',
      message: 'm is marked as faulty: x is 13',
    });
    expect(thrownBy(() => icdWith({ x: {} }, { when: { x: [1, 2] } }).decode('m', [3]))).to.include({
      code: 'INVALID_PAYLOAD',
      message: 'the words are not those of m: x is not 1 or 2',
    });
    expect(thrownBy(() => icd.decode('M', [])).message).to.include('did you mean "m"?');
  });
});
