import assert from 'node:assert/strict';
import { protobuf } from '@longeron/core';
import fc from 'fast-check';
import { forAll } from '../property.js';
import { typeOf } from './proto-files.js';

const int32 = fc.integer();
const uint32 = fc.integer({ min: 0, max: 2 ** 32 - 1 });
const int64 = fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n);
const uint64 = fc.bigInt(0n, 2n ** 64n - 1n);
const string = fc.string({ unit: 'binary', size: 'medium' });
const record = (model, requiredKeys) => fc.record(model, { requiredKeys, noNullPrototype: true });
const map = (keys, values) => fc.dictionary(keys, values, { noNullPrototype: true, maxKeys: 3 });
const fix = record({ name: string, next: record({ name: string }) }, ['name']);

const plans = record(
  {
    scalars: record({
      double: fc.double(),
      float: fc.float(),
      int32,
      sint32: int32,
      sfixed32: int32,
      uint32,
      fixed32: uint32,
      int64,
      sint64: int64,
      sfixed64: int64,
      uint64,
      fixed64: uint64,
      bool: fc.boolean(),
      string,
      bytes: fc.uint8Array().map((bytes) => Buffer.from(bytes)),
      phase: fc.constantFrom(-1, 0, 1),
    }),
    altitudes: fc.array(int32, { size: 'medium' }),
    fixes: fc.array(fix, { maxLength: 3 }),
    squawk: uint32,
    fix,
    fuel: map(fc.stringMatching(/^[a-z0-9]{0,3}$/), fc.double()),
    legs: map(int32.map(String), fix),
    doors: map(fc.boolean().map(String), string),
    remarks: fc.array(string, { maxLength: 3 }),
  },
  ['altitudes', 'fixes', 'fuel', 'legs', 'doors', 'remarks'],
);

/** A value without its zeros, which protobufjs leaves out or keeps as the payload had them. */
function withoutZeros(value) {
  if (typeof value !== 'object' || Buffer.isBuffer(value)) return value;
  if (Array.isArray(value)) return value.map(withoutZeros);
  const isSet = ([, member]) => member && member.length !== 0;
  const entries = Object.entries(value).filter(isSet);
  return Object.fromEntries(entries.map(([key, member]) => [key, withoutZeros(member)]));
}

describe('the protobuf codec, on random input', () => {
  const Plan = typeOf('Plan');
  const codec = protobuf(Plan);
  const readByProtobufjs = (payload) =>
    Plan.toObject(Plan.decode(payload), { longs: BigInt, arrays: true, objects: true });

  it('gives back every value, and agrees with protobufjs both ways', () => {
    forAll(plans, (value) => {
      const payload = codec.encode(value);
      assert.deepEqual(codec.decode(payload), value);
      assert.deepEqual(withoutZeros(readByProtobufjs(payload)), withoutZeros(value));
      const theirs = Plan.encode(Plan.fromObject(value)).finish();
      assert.deepEqual(withoutZeros(codec.decode(theirs)), withoutZeros(value));
    });
  });

  it('refuses a damaged payload, or reads in it what protobufjs reads', () => {
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 3 });
    forAll(plans, edits, fc.option(fc.nat(), { freq: 2 }), (value, changes, cut) => {
      const whole = Buffer.from(codec.encode(value));
      for (const [at, byte] of changes) whole[at % whole.length] = byte;
      const payload = cut === null ? whole : whole.subarray(0, cut % whole.length);
      let decoded;
      try {
        decoded = codec.decode(payload);
      } catch (error) {
        return assert.doesNotMatch(error.message, /is not (a function|defined)|Cannot read|call stack/);
      }
      assert.deepEqual(withoutZeros(decoded), withoutZeros(readByProtobufjs(payload)));
    });
  });

  it('refuses an unknown group that ends under another number', () => {
    assert.doesNotThrow(() => codec.decode(Buffer.from('a306a406', 'hex')));
    assert.throws(() => codec.decode(Buffer.from('a306ac06', 'hex')), /end group/);
  });

  it('refuses a schema with any one part replaced, or makes a codec that works', () => {
    const keys = [
      'name',
      'number',
      'type',
      'rule',
      'keyType',
      'oneof',
      'packed',
      'default',
      'labels',
      'omitEmpty',
    ];
    const parts = fc.oneof(fc.jsonValue(), fc.constantFrom('repeated', 'optional', 'bool', 'flight.Fix', 7));
    forAll(fc.nat(9), fc.constantFrom(...keys), parts, (index, key, part) => {
      const schema = structuredClone(codec.schema);
      schema.messages['flight.Plan'][index][key] = part;
      let changed;
      try {
        changed = protobuf(schema);
      } catch (error) {
        return assert.equal(error.code, 'INVALID_SCHEMA');
      }
      const zero = changed.decode(new Uint8Array());
      assert.deepEqual(changed.decode(changed.encode(zero)), zero);
    });
  });
});
