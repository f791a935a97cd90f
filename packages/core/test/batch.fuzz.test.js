import assert from 'node:assert/strict';
import fc from 'fast-check';
import protobufjs from 'protobufjs';
import { pack, packedSize, unpack } from '../dist/wire/batch.js';
import { forAll } from './property.js';

const atVarintEdges = fc
  .constantFrom(0, 127, 128, 16_383, 16_384)
  .map((length) => new Uint8Array(length).fill(200));
const payloadLists = fc.array(fc.oneof(fc.uint8Array(), atVarintEdges), { minLength: 1, maxLength: 5 });
const packed = (payloads) =>
  pack(
    payloads,
    payloads.reduce((sum, each) => sum + packedSize(each), 0),
  );

describe('a batch, on random input', () => {
  it("is protobuf's length-delimited stream, and unpacks to what was packed", () => {
    forAll(payloadLists, (payloads) => {
      const expected = payloads
        .reduce((writer, each) => writer.bytes(each), protobufjs.Writer.create())
        .finish();
      assert.deepEqual(packed(payloads), expected);
      assert.deepEqual(unpack(Buffer.concat([Buffer.alloc(3), expected]).subarray(3), '1'), payloads);
    });
  });

  it('gives no payload at all when it is cut inside one', () => {
    forAll(payloadLists, fc.nat(), (payloads, at) => {
      const last = new Uint8Array(200);
      assert.throws(() => unpack(packed([...payloads, last]).subarray(0, -1 - (at % 201)), '1'));
    });
  });

  it('gives no more bytes than it has, whatever they are', () => {
    forAll(fc.uint8Array({ max: 3 }), fc.uint8Array(), (start, rest) => {
      const batch = Buffer.concat([start, rest]);
      let payloads;
      try {
        payloads = unpack(batch, '1');
      } catch (error) {
        return assert.match(error.message, /cut short|out of range|varint/);
      }
      assert.ok(packed(payloads).length <= batch.length);
    });
  });

  it('is refused in a version that this release does not know', () => {
    assert.throws(() => unpack(Uint8Array.of(0), '2'), { code: 'INVALID_PAYLOAD' });
  });
});
