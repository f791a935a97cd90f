import assert from 'node:assert/strict';
import { protobuf } from '@longeron/core';
import { codecFor } from '@longeron/core/internal';
import { expect } from 'chai';
import protobufjs from 'protobufjs';
import generated from '../fixtures/protobuf/report.cjs';
import { encodedByProtoc, typeOf } from './proto-files.js';

const hex = (bytes) => Buffer.from(bytes).toString('hex');
const fromHex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const schemaOf = (...fields) => ({
  encoding: 'protobuf',
  type: 'M',
  messages: { M: fields.map((field, index) => ({ name: 'x', number: index + 1, type: 'int32', ...field })) },
});
const codecOf = (...fields) => protobuf(schemaOf(...fields));
const refuses = (codec, value, message) =>
  assert.throws(() => codec.encode(value), { code: 'INVALID_VALUE', message });

const EMPTY_PLAN = { altitudes: [], fixes: [], fuel: {}, legs: {}, doors: {}, remarks: [] };
const LEGACY_DEFAULTS = {
  trim: -5,
  label: 'none',
  mode: 2,
  hours: 7n,
  range: Infinity,
  tag: Buffer.from('ab'),
  loose: [],
  tight: [],
};

describe('the protobuf codec', () => {
  const [scalars, plan, legacy] = ['Scalars', 'Plan', 'Legacy'].map((name) => protobuf(typeOf(name)));

  describe('writes and reads the same bytes as protoc', () => {
    const CASES = [
      [
        'every scalar type at the end of its range',
        'flight.Scalars',
        String.raw`double: -0.0 float: 1.5 int32: -2147483648 sint32: -2147483648 sfixed32: -1 uint32: 4294967295
          fixed32: 4294967295 int64: -9223372036854775808 sint64: -9223372036854775808 sfixed64: 9223372036854775807
          uint64: 18446744073709551615 fixed64: 9007199254740993 bool: true string: "\357\273\277Höhe 🛩"
          bytes: "\000\377" phase: REVERSE`,
        {
          double: -0,
          float: 1.5,
          int32: -(2 ** 31),
          sint32: -(2 ** 31),
          sfixed32: -1,
          uint32: 2 ** 32 - 1,
          fixed32: 2 ** 32 - 1,
          int64: -(2n ** 63n),
          sint64: -(2n ** 63n),
          sfixed64: 2n ** 63n - 1n,
          uint64: 2n ** 64n - 1n,
          fixed64: 2n ** 53n + 1n,
          bool: true,
          string: '\uFEFFHöhe 🛩',
          bytes: Buffer.from([0, 255]),
          phase: -1,
        },
      ],
      ['a message with nothing set', 'flight.Plan', '', EMPTY_PLAN],
      [
        'a zero that is optional or in a oneof',
        'flight.Plan',
        'squawk: 0 heading: 0',
        { ...EMPTY_PLAN, squawk: 0, heading: 0 },
      ],
      [
        'lists, maps and nested messages',
        'flight.Plan',
        `altitudes: [0, -1, 35000] fixes {} fixes { name: "A" next { name: "B" } } fix {} fuel { key: "" value: 0 }
          legs { key: -9007199254740993 value { name: "C" } } doors { key: false value: "shut" } remarks: ["", "ok"]`,
        {
          altitudes: [0, -1, 35000],
          fixes: [{ name: '' }, { name: 'A', next: { name: 'B' } }],
          fix: { name: '' },
          fuel: { '': 0 },
          legs: { '-9007199254740993': { name: 'C' } },
          doors: { false: 'shut' },
          remarks: ['', 'ok'],
        },
      ],
      [
        'proto2 zeros, and lists packed or not',
        'Legacy',
        'id: 0 trim: 0 label: "" mode: STANDBY hours: 0 range: 0 tag: "" armed: false loose: [1, 2] tight: [1, 2]',
        {
          id: 0,
          trim: 0,
          label: '',
          mode: 1,
          hours: 0n,
          range: 0,
          tag: Buffer.alloc(0),
          armed: false,
          loose: [1, 2],
          tight: [1, 2],
        },
      ],
    ];
    for (const [title, type, text, value] of CASES) {
      it(`for ${title}, also by a schema that has been through JSON`, () => {
        const expected = encodedByProtoc(type, text);
        const codec = protobuf(typeOf(type));
        for (const each of [codec, codecFor(JSON.parse(JSON.stringify(codec.schema)))]) {
          expect(hex(each.encode(value))).to.equal(hex(expected));
          expect(each.decode(expected)).to.deep.equal(value);
        }
      });
    }
  });

  describe('encoding', () => {
    const MISFITS = {
      int32: [1.5, 2 ** 31, -(2 ** 31) - 1, '1', NaN, true, 1n],
      uint32: [-1, 2 ** 32, 0.5, Infinity],
      int64: [2n ** 63n, -(2n ** 63n) - 1n, 2 ** 53, 0.5, '1', {}],
      uint64: [-1n, -1, 2n ** 64n, { low: -1, high: -1, unsigned: false }],
      double: ['1', 1n, [], new Date(0)],
      float: [1e39, '1'],
      bool: [0, 1, 'true'],
      string: [1, '\ud800', Buffer.from('a')],
      bytes: ['YQ==', [1], new Uint16Array(1)],
      phase: [2, 'CRUISE'],
    };
    for (const [name, values] of Object.entries(MISFITS)) {
      it(`refuses what does not fit ${name}, and names the field`, () => {
        for (const value of values)
          refuses(scalars, { [name]: value }, new RegExp(`Scalars.${name} must be`));
      });
    }

    it('refuses a misspelt field, at any depth', () => {
      refuses(scalars, { int23: 1 }, /has no field "int23"/);
      refuses(plan, { fixes: [{ name: 'A', nxt: null }] }, /Plan.fixes has no field "nxt"/);
    });

    it('refuses what is no message, no list or no map', () => {
      for (const value of [null, undefined, 1, 'a', [], new Map(), new Date(), Promise.resolve({})]) {
        refuses(plan, value, /must be an object/);
      }
      refuses(plan, { altitudes: 1 }, /must be an array/);
      refuses(plan, { altitudes: [1, null] }, /altitudes must be a whole number/);
      refuses(plan, { fixes: [undefined] }, /fixes must be an object/);
      refuses(plan, { fuel: new Map([['left', 1]]) }, /fuel must be an object/);
      refuses(plan, { fuel: { left: null } }, /fuel must be a number/);
      for (const key of ['', '01', '1.5', 'one']) refuses(plan, { legs: { [key]: {} } }, /a key of/);
      refuses(plan, { doors: { yes: '' } }, /a key of/);
    });

    it('refuses two fields of one oneof, a missing required field and a value that contains itself', () => {
      refuses(plan, { heading: 0, fix: {} }, /both set/);
      refuses(legacy, {}, /Legacy.id is required/);
      const fix = {};
      refuses(plan, { fix: Object.assign(fix, { next: fix }) }, /nests more than 100 deep/);
    });

    it('never quotes a text that it refuses', () => {
      refuses(scalars, { int32: 'hunter2' }, /not this string$/);
    });

    it("takes safe numbers and protobufjs's own values for 64 bits, and its messages", () => {
      const Scalars = typeOf('Scalars');
      const expected = fromHex('40 feffffffffffffffff01');
      for (const value of [
        { int64: -2 },
        { int64: protobufjs.util.Long.fromInt(-2) },
        Scalars.decode(expected),
      ]) {
        expect(hex(scalars.encode(value))).to.equal(hex(expected));
      }
      expect(hex(legacy.encode(typeOf('Legacy').create({ id: 1 })))).to.equal('0801');
    });

    it('leaves earlier payloads as they were, whatever their sizes and whatever fails between them', () => {
      const lengths = [...Array(400).keys(), 7000, 9000, 100_000, 3];
      const values = lengths.map((length) => ({ ...EMPTY_PLAN, fix: { name: 'x'.repeat(length) } }));
      const payloads = values.map((value, index) => {
        if (index % 150 === 0) refuses(plan, { fix: { name: 'half written', next: 1 } }, /next/);
        return plan.encode(value);
      });
      expect(payloads.map(plan.decode)).to.deep.equal(values);
    });
  });

  describe('decoding', () => {
    it('gives proto2 defaults for what was not sent', () => {
      expect(legacy.decode(fromHex('0801'))).to.deep.equal({ id: 1, ...LEGACY_DEFAULTS });
    });

    it('reads a list whether it was packed or not, and the last of a oneof', () => {
      expect(plan.decode(fromHex('1002 12020406 1008')).altitudes).to.deep.equal([1, 2, 3, 4]);
      expect(plan.decode(fromHex('3200 2807'))).to.deep.equal({ ...EMPTY_PLAN, heading: 7 });
    });

    it('skips the fields of a newer publisher, and keeps an enum number that it does not know', () => {
      const newer = fromHex('1001 190000000000000000 22026869 2d00000000 33080134 0805');
      expect(codecOf({}).decode(newer)).to.deep.equal({ x: 5 });
      expect(scalars.decode(fromHex('800109')).phase).to.equal(9);
    });

    it('shares no memory with the payload or with another value', () => {
      const payload = fromHex('7a0101');
      const value = scalars.decode(payload);
      payload.fill(0);
      expect([...value.bytes]).to.deep.equal([1]);
      legacy.decode(fromHex('0801')).tag.fill(0);
      expect(String(legacy.decode(fromHex('0801')).tag)).to.equal('ab');
    });

    for (const [title, codec, payload, message] of [
      ['a payload that is cut short', scalars, '09 0000', /./],
      ['a field that runs past its message', plan, '3202 0a05 6162636465', /./],
      ['a known field of another wire type', scalars, '0801', /Scalars.double has the wrong wire type/],
      ['text that is not UTF-8', scalars, '7201ff', /./],
      ['a field numbered 0', scalars, '0000', /./],
      ['a missing required field', legacy, '', /Legacy.id is required/],
      ['a message in several parts', plan, '0a00 0a00', /several parts/],
      ['JSON', scalars, hex(Buffer.from('{"double":1}')), /./],
    ]) {
      it(`refuses ${title}`, () => void expect(() => codec.decode(fromHex(payload))).to.throw(message));
    }

    it('refuses a payload that nests too deep', () => {
      const writer = protobufjs.Writer.create();
      for (let depth = 0; depth < 200; depth++) writer.uint32(0x12).fork();
      for (let depth = 0; depth < 200; depth++) writer.ldelim();
      expect(() => protobuf(typeOf('Fix')).decode(writer.finish())).to.throw(/nests more than 100 deep/);
    });

    it('refuses a small payload that would unfold into a huge value, and goes on', () => {
      const codec = codecOf(
        { name: 'children', type: 'M', rule: 'repeated' },
        { name: 'filler', type: 'bytes', default: 'A'.repeat(400_000) },
      );
      expect(() => codec.decode(fromHex('0a00'.repeat(100_000)))).to.throw(/more than 5000000 fields/);
      expect(codec.decode(fromHex('0a00')).children).to.have.length(1);
    });
  });

  describe('by a plain schema', () => {
    it('leaves out an empty list only with omitEmpty', () => {
      const codec = codecOf(
        { name: 'a', rule: 'repeated', omitEmpty: true },
        { name: 'b', rule: 'repeated' },
      );
      expect(codec.decode(codec.encode({ a: [], b: [] }))).to.deep.equal({ b: [] });
      expect(codec.decode(fromHex('0a0100'))).to.deep.equal({ a: [0], b: [] });
    });

    it('turns labels into numbers and back, and keeps a number that has none', () => {
      for (const [type, seven] of [
        ['uint32', 7],
        ['uint64', 7n],
      ]) {
        const codec = codecOf({ type, labels: { 0: 'off', 1: 'on' } });
        expect(['on', 1, 'off'].map((x) => hex(codec.encode({ x })))).to.deep.equal(['0801', '0801', '']);
        expect(['', '0801', '0807'].map((payload) => codec.decode(fromHex(payload)).x)).to.deep.equal([
          'off',
          'on',
          seven,
        ]);
        refuses(codec, { x: 'On' }, /one of off, on/);
      }
    });

    it('keeps any name a key, and never runs one', () => {
      const names = [
        '__proto__',
        'constructor',
        'toString',
        '$type',
        '',
        'True Heading',
        "'];throw 1;//",
        '${x}`',
      ];
      const codec = codecOf(...names.map((name) => ({ name, rule: 'optional' })));
      const value = Object.fromEntries(names.map((name, index) => [name, index]));
      for (const each of [value, {}, Object.fromEntries([['__proto__', 1]])]) {
        const decoded = codec.decode(codec.encode(each));
        expect(Object.entries(decoded)).to.deep.equal(Object.entries(each));
        expect(Object.getPrototypeOf(decoded)).to.equal(Object.prototype);
      }
    });

    it('keeps __proto__ a key of a map', () => {
      const { legs, fuel } = plan.decode(plan.encode({ fuel: JSON.parse('{"__proto__":1}') }));
      expect([Object.entries(fuel), legs]).to.deep.equal([[['__proto__', 1]], {}]);
    });

    it('refuses a wrong one, and says where', () => {
      for (const [schema, message] of [
        [undefined, /takes a protobufjs Type/],
        [{ ...schemaOf(), type: 'constructor' }, /type must be a key of messages/],
        [schemaOf({ number: 0 }), /M.x has no valid number/],
        [schemaOf({ number: '1);throw(1' }), /M.x has no valid number/],
        [schemaOf({ type: 'toString' }), /M.x has an unknown type/],
        [schemaOf({}, {}), /uses a field name twice/],
        [schemaOf({}, { name: 'y', number: 1 }), /uses a field number twice/],
        [schemaOf({ keyType: 'double' }), /wrong keyType/],
        [schemaOf({ type: 'bool', default: 'no' }), /wrong default/],
        [schemaOf({ type: 'string', default: 1 }), /wrong default/],
        [schemaOf({ default: 'ten' }), /wrong default/],
        [schemaOf({ labels: { one: 'on' } }), /wrong labels/],
        [schemaOf({ limits: { alarm: { max: '1' } } }), /wrong limits/],
        [
          schemaOf(...Array.from({ length: 10_001 }, (_, n) => ({ name: `f${n}` }))),
          /more than 10000 fields/,
        ],
      ]) {
        assert.throws(() => protobuf(schema), { code: 'INVALID_SCHEMA', message });
      }
    });
  });

  it("tells tools a reflected type's comments and units", () => {
    const source =
      'syntax = "proto3"; message Air {\n/** Above the sea */\ndouble height = 1 [(unit) = "ft"]; }';
    const { schema } = protobuf(protobufjs.parse(source).root.lookupType('Air'));
    expect(schema.messages.Air[0]).to.include({ name: 'height', unit: 'ft', description: 'Above the sea' });
  });

  it('carries a type with proto2 groups', () => {
    const codec = protobuf(typeOf('Grouped'));
    expect(hex(codec.encode({ part: { size: 3 } }))).to.equal('0b10030c');
    expect(codec.decode(fromHex('0b10030c')).part.size).to.equal(3);
    refuses(codec, { part: { size: 2 ** 32 } }, /part.size/);
  });

  describe('by a generated class', () => {
    const codec = protobuf(generated.Report);

    it("writes protoc's bytes, and reads instances of the class", () => {
      const expected = encodedByProtoc(
        'Report',
        'count: 3 level: 0.1 total: 5 notes: "a" previous { count: 2 }',
      );
      const value = { count: 3, level: 0.1, total: 5, notes: ['a'], previous: { count: 2 } };
      expect(hex(codec.encode(value))).to.equal(hex(expected));
      expect(codec.decode(expected)).to.be.instanceOf(generated.Report).and.include({ count: 3 });
      expect(hex(codec.encode(codec.decode(expected)))).to.equal(hex(expected));
    });

    it('takes zeros and empty values', () => {
      const value = { count: 0, level: 0, total: 0, notes: [], previous: null, raw: new Uint8Array() };
      expect(codec.decode(codec.encode(value))).to.include({ count: 0, level: 0 });
    });

    it('refuses what the class would coerce or leave out', () => {
      for (const value of [
        { count: -1 },
        { count: 2 ** 32 },
        { count: '1' },
        { level: 1e39 },
        { total: -1 },
        { total: 2 ** 64 },
        { notes: ['\ud800'] },
        { raw: 'YQ==' },
        { cuont: 1 },
        { previous: { count: -1 } },
        { previous: new Map() },
        { previous: [] },
        [],
        null,
      ]) {
        assert.throws(() => codec.encode(value), { code: 'INVALID_VALUE' }, JSON.stringify(value));
      }
    });

    it('refuses it too if the class was generated without verify', () => {
      const { encode, decode } = generated.Report;
      const bare = protobuf({ encode, decode });
      for (const value of [
        { count: 1.5 },
        { count: '1' },
        { notes: 'a' },
        { notes: [null] },
        { previous: 1 },
        null,
        undefined,
        [],
      ]) {
        expect(() => bare.encode(value), JSON.stringify(value)).to.throw();
      }
    });
  });
});
