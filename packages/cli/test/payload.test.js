import { expect } from 'chai';
import fc from 'fast-check';
import { fileURLToPath } from 'node:url';
import { parsePayload } from '../dist/payload/parse.js';
import { loadStatedTypes } from '../dist/payload/schemas.js';
import { show } from '../dist/payload/show.js';
import { useScratch } from './scratch.js';

const proto = fileURLToPath(new URL('fixtures/sample.proto', import.meta.url));

describe('values on the command line', () => {
  const scratch = useScratch();
  let sample;
  before(async () => (sample = (await loadStatedTypes({ proto, type: 'lab.Sample' })).general));

  it('are taken in the form in which they are printed', () => {
    const values = fc.record({
      serial_number: fc.bigInt({ min: 0n, max: 2n ** 64n - 1n }),
      blob: fc.uint8Array(),
      ratio: fc.oneof(fc.constantFrom(NaN, Infinity, -Infinity), fc.double()).filter((ratio) => ratio !== 0),
      steps: fc.array(fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n })),
      named_points: fc.dictionary(fc.string(), fc.record({ x: fc.integer() })),
      label: fc.oneof(fc.constantFrom('NaN', '12', 'AQID'), fc.string()),
    });
    const holds = (value) => {
      const payload = Buffer.from(sample.codec.encode(value));
      expect(Buffer.from(parsePayload(show(payload, sample).json, sample))).to.deep.equal(payload);
    };
    fc.assert(fc.property(values, holds), { seed: 1553 });
  });

  it('may name the value of an enum', () => {
    expect([...parsePayload('{"mode":"ON"}', sample)]).to.deep.equal([0x20, 1]);
  });

  it('are refused, not rounded or coerced, when they do not fit', () => {
    expect(() => parsePayload('{"serial_number":9007199254740993}', sample)).to.throw(
      /serial_number.*in quotes/,
    );
    expect(() => parsePayload('{"blob":"not base64!"}', sample)).to.throw('blob must be base64');
    expect(() => parsePayload('{"ratio":"1"}', sample)).to.throw(/ratio/);
    expect(() => parsePayload('{"serial":1}', sample)).to.throw(/serial/);
    expect(() => parsePayload('{serial:1}', sample)).to.throw('must be JSON');
  });

  it('are shown as JSON, text or base64 when nothing gives their type', () => {
    const shown = (payload) => show(Buffer.from(payload), undefined);
    expect(shown('{\n "id": 12345678901234567890, "a b": " \\" "\n}')).to.deep.equal({
      json: '{"id":12345678901234567890,"a b":" \\" "}',
    });
    expect(shown('Höhe: 5')).to.deep.equal({ json: '"Höhe: 5"' });
    expect(shown([0x08, 0x01])).to.deep.equal({ json: '"CAE="', base64: true });
    expect(shown([0xff])).to.deep.equal({ json: '"/w=="', base64: true });
    expect(shown([0x20, 0x31]), 'field 4 with the value 49').to.deep.equal({ json: '" 1"' });
  });

  it('take their type from a .proto file with imports, as Windows saves it', async () => {
    await scratch.write('nav/unit.proto', 'syntax = "proto3"; package nav; message Feet { int32 n = 1; }');
    const text =
      '\ufeffsyntax = "proto3";\r\nimport "nav/unit.proto"; import "google/protobuf/timestamp.proto";\r\nmessage Fix { nav.Feet height = 1; google.protobuf.Timestamp at = 2; }';
    const path = await scratch.write('nav/fix.proto', Buffer.from(text, 'utf16le'));
    const { general } = await loadStatedTypes({ proto: path, type: 'Fix' });
    expect(show(Buffer.from([10, 2, 8, 7]), general).json).to.equal('{"height":{"n":7}}');
    expect(await loadStatedTypes({ proto: path, type: 'Fox' }).catch(String)).to.match(
      /no message Fox; it has .*Fix/,
    );
  });
});
