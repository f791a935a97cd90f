import { expect } from 'chai';
import fc from 'fast-check';
import { range } from '../reading/chapter10-bytes.js';
import { icdWith } from './small-icds.js';

const settings = { seed: 1553, numRuns: Number(process.env.LONGERON_FUZZ_RUNS ?? 150) };
const check = (...parts) => fc.assert(fc.property(...parts), settings);

const between = (min, max) => fc.integer({ min, max });
const maybe = (...values) => fc.constantFrom(undefined, ...values);
const wordOrder = maybe('msw-first', 'lsw-first');
const bitOrder = fc.constantFrom('msb-first', 'lsb-first');
const data = fc.array(fc.oneof(between(0, 0xffff), fc.constantFrom(0, 0xffff, 0x8000, 0x1234)), {
  minLength: 32,
  maxLength: 32,
});
const sized = (types, bits, more) => fc.record({ type: fc.constantFrom(...types), bits, wordOrder, ...more });
const INTEGERS = ['uint', 'int', 'sign-magnitude', 'bcd'];

const field = fc.oneof(
  sized(INTEGERS, between(2, 64)),
  sized(INTEGERS, between(2, 40), {
    scale: fc.constantFrom(0.1, -3, '180/2^15'),
    offset: maybe(-40, 273.15),
  }),
  sized(['uint', 'int'], between(2, 32), { enum: fc.constant({ 0: 'off', 1: 'on' }) }),
  sized(['bool', 'spare'], between(1, 20)),
  sized(['float32', 'mil1750a', 'float-gps'], fc.constant(32)),
  sized(['mil1750a', 'float-caps'], fc.constant(48)),
  sized(['float64'], fc.constant(64)),
  sized(['float16-hex'], fc.constant(16)),
  fc.record({ type: fc.constant('ascii'), bits: fc.constantFrom(8, 16, 40) }),
);

/** Fields at any place, so that they often overlap. */
const placed = fc
  .tuple(field, between(1, 4), between(0, 15))
  .map(([keys, word, bit]) => ({ ...keys, word, bit }));
const named = (fields) => Object.fromEntries(fields.map((keys, at) => [`f${at}`, keys]));

/** The bits of a field as text, most significant first, by the format's description alone. */
function bitsAt(words, { word, bit, bits }, order) {
  const digits = words.map((value) => [...value.toString(2).padStart(16, '0')]);
  const sent = digits.flatMap((inWord) => (order === 'msb-first' ? inWord : inWord.reverse()));
  const own = sent.slice((word - 1) * 16 + bit).slice(0, bits);
  return (order === 'msb-first' ? own : own.reverse()).join('');
}

/** Bad BCD has no value, and text with the top bit set is no ASCII, so neither can be encoded again. */
const isEncodable = (value) => value !== undefined && !/[\x80-\xff]/.test(value);

describe('random layouts', () => {
  it('give the integer that their bits spell, at any place and in both bit orders', () => {
    const position = fc.record({ word: between(1, 28), bit: between(0, 15), bits: between(2, 64) });
    check(position, bitOrder, data, (at, order, words) => {
      const types = ['uint', 'int', 'sign-magnitude'];
      const icd = icdWith(named(types.map((type) => ({ ...at, type }))), { bitOrder: order });
      const digits = bitsAt(words, at, order);
      const [all, rest, negative] = [
        BigInt(`0b${digits}`),
        BigInt(`0b${digits.slice(1)}`),
        digits[0] === '1',
      ];
      const expected = [all, negative ? all - 2n ** BigInt(at.bits) : all, negative ? -rest : rest];
      expect(Object.values(icd.decode('m', words))).to.deep.equal(
        expected.map(at.bits > 53 ? BigInt : Number),
      );
    });
  });

  it('decode what they encode, for every type', () => {
    check(fc.array(field, { minLength: 1, maxLength: 8 }), bitOrder, data, (fields, order, words) => {
      const icd = icdWith(named(fields), { bitOrder: order });
      const [decoded, zeros] = [
        icd.decode('m', words),
        icd.decode(
          'm',
          words.map(() => 0),
        ),
      ];
      const values = Object.fromEntries(
        Object.keys(zeros).map((name) => [name, isEncodable(decoded[name]) ? decoded[name] : zeros[name]]),
      );
      expect(icd.decode('m', icd.encode('m', values))).to.deep.equal(values);
    });
  });

  it('encode the very words that they decode, when integers cover every bit', () => {
    const integers = fc.array(sized(['uint', 'int'], between(1, 64)), { minLength: 1, maxLength: 7 });
    check(integers, bitOrder, data, (fields, order, words) => {
      const used = fields.reduce((sum, { bits }) => sum + bits, 0);
      const icd = icdWith(named([...fields, { bits: 16 - (used % 16) }]), { bitOrder: order });
      expect(icd.encode('m', icd.decode('m', words))).to.deep.equal(
        words.slice(0, Math.floor(used / 16) + 1),
      );
    });
  });

  it('give a subscriber with any other ICD the value that its own would give, or none', () => {
    const picks = fc.shuffledSubarray(range(6), { minLength: 1 });
    const pool = fc.array(placed, { minLength: 6, maxLength: 6 });
    check(pool, picks, picks, bitOrder, data, between(1, 9), (fields, sent, known, order, words, count) => {
      const [publisher, subscriber] = [sent, known].map((chosen) =>
        icdWith(Object.fromEntries(chosen.map((at) => [`f${at}`, fields[at]])), { bitOrder: order }),
      );
      const [published, own] = [publisher, subscriber].map((icd) => icd.decode('m', words.slice(0, count)));
      const message = { message: 'm', time: '', channel: 1, bus: 'A', values: published };
      const { values } = subscriber.topic('m').codec.decode(publisher.topic('m').codec.encode(message));
      expect(own).to.deep.include(values);
      const isUnique = new Set(fields.map(({ word, bit }) => word * 16 + bit)).size === fields.length;
      const common = Object.keys(own).filter((name) => isUnique && name in published);
      expect(Object.keys(values)).to.include.members(common);
    });
  });
});
