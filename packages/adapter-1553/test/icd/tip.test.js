import { parseIcd } from '@longeron/adapter-1553';
import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { mistakesOf, words } from './small-icds.js';

const FILE = readFileSync(new URL('../fixtures/v1/tip.yaml', import.meta.url), 'utf8');

const tip = (message) => parseIcd({ translatable_message_definitions: { m: message } });
const TRANSMITS = { lru_addr: [1, 0], lru_subaddr: [1, 0] };
const ONE_WORD = { x: { offset: 0, schema: 'UNSIGNED16' } };

function withElement(element) {
  const kind = element.msb ? 'bit_elem' : 'word_elem';
  return tip({ msg_data: TRANSMITS, [kind]: { x: { offset: 0, ...element } } });
}

describe("TIP's DTS1553 files", () => {
  it('give messages with their address, bus, rate, names and units', () => {
    const icd = parseIcd(FILE);
    const message = icd.message('NAV-03');
    expect(message).to.include({ rt: 5, direction: 'receive', subaddress: 1, wordCount: 3 });
    expect(message).to.include({ busName: 'Nav Bus', rateHz: 12.5, description: 'Position' });
    expect(message.fields.map(({ unit }) => unit)).to.deep.equal(['FEET', undefined]);
    expect(icd.decode('NAV-03', words('0001 8025 0000'))).to.deep.equal({
      'a-0101@01': -16365.5,
      'a-0101@02': 1,
    });
    expect(icd.notices).to.deep.equal([]);
  });

  it('keep their own bit numbering, whatever is asked for', () => {
    expect(parseIcd(FILE, { bitNumbering: 'lsb-0' }).messages).to.deep.equal(parseIcd(FILE).messages);
  });

  // The last column is the error allowed, where the value is known to only so many digits.
  for (const [element, hex, value, within = 0] of [
    [{ schema: 'SIGNED16', msbval: 8192 }, '8025', -16365.5],
    [{ schema: 'SIGNED16', msbval: 0 }, 'FFFE', -2],
    [{ schema: 'SIGNED32', cnt: 2, msbval: 90 }, 'C000 0000', -90],
    [{ schema: 'SIGNEDBITS', msb: 2, lsb: 5, msbval: 4 }, '6800', -3],
    [{ schema: 'UNSIGNED16', msbval: 180 }, 'C000', 270],
    [{ schema: 'UNSIGNED32', cnt: 2, msbval: 0 }, 'DEAD BEEF', 0xdeadbeef],
    [{ schema: 'UNSIGNEDBITS', cnt: 2, msb: 8, lsb: 12, msbval: 2 ** 20 }, '005B 038A', 372792],
    [{ schema: 'ASCII', msb: 9, lsb: 16, msbval: 128 }, '0041', 65],
    [{ schema: 'FLOAT32_IEEE', cnt: 2, msbval: 4 }, 'C2ED 4000', -118.625],
    [{ schema: 'FLOAT64_IEEE', cnt: 4 }, '4009 21FB 5444 2D18', Math.PI],
    [{ schema: 'FLOAT32_1750', cnt: 2 }, '117C 001B', 18333696],
    [{ schema: 'FLOAT16' }, '1508', 1443109011456],
    [{ schema: 'FLOAT16' }, '8031', -48],
    [{ schema: 'FLOAT32_GPS', cnt: 2 }, '0598 ACA9', 3.589359e-36, 1e-42],
    [{ schema: 'FLOAT32_GPS', cnt: 2 }, '0040 0000', 2 ** -130],
    [{ schema: 'FLOAT64_GPS', cnt: 4 }, 'C140 0000 0001 0000', -(3 + 2 ** -38)],
    [{ schema: 'CAPS', cnt: 3 }, 'AF6A 22AC 0DEF', 1.3218645e-7, 1e-14],
  ]) {
    it(`read ${hex} as ${value} by ${JSON.stringify(element)}`, () => {
      const icd = withElement(element);
      const values = icd.decode('m', words(hex));
      expect(values.x).to.be.closeTo(value, within);
      expect(icd.decode('m', icd.encode('m', values))).to.deep.equal(values);
    });
  }

  it('read a set sign with exponent 0 as NaN in the GPS and CAPS formats', () => {
    expect(withElement({ schema: 'FLOAT32_GPS' }).decode('m', words('8000 0001'))).to.deep.equal({ x: NaN });
    expect(withElement({ schema: 'CAPS' }).decode('m', words('0000 0001 8000'))).to.deep.equal({ x: NaN });
  });

  it('give RT-to-RT transfers and mode codes', () => {
    const of = (data) => tip({ msg_data: data, word_elem: ONE_WORD });
    expect(of({ lru_addr: [3, 4], lru_subaddr: [7, 8] }).message('m')).to.deep.include({
      rt: 3,
      direction: 'transmit',
      subaddress: 7,
      receiver: { rt: 4, subaddress: 8 },
    });
    expect(of({ command: [0x1c10, 0], mode_code: true }).message('m')).to.include({ rt: 3, modeCode: 16 });
    expect(of({ command: [0x1c02, 0], mode_code: true })).to.deep.include({
      messages: [],
      notices: ['ICD: ignoring m, a mode code that carries no data'],
    });
  });

  it('have their mistakes reported at once, on their own lines', () => {
    const text = FILE.replace('SIGNED16', 'SIGNED61').replace('bitcnt: 1', 'bitcnt: 2');
    expect(mistakesOf(() => parseIcd(text))).to.deep.equal([
      'ICD:15: NAV-03.a-0101@01 has an unknown schema "SIGNED61"; did you mean "SIGNED16"?',
      'ICD:17: NAV-03.a-0101@02 has bitcnt 2, but its cnt, msb and lsb span 1',
    ]);
  });
});
