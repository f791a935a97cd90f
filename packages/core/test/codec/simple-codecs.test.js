import assert from 'node:assert/strict';
import { bytes, json, text } from '@longeron/core';
import { expect } from 'chai';
import * as v from 'valibot';
import { z } from 'zod';

describe('the json codec', () => {
  it('writes plain JSON, and reads it with or without a byte-order mark', () => {
    const payload = json().encode({ höhe: [1, null, 'a'], absent: undefined, at: new Date(0) });
    expect(String(payload)).to.equal('{"höhe":[1,null,"a"],"at":"1970-01-01T00:00:00.000Z"}');
    expect(json().decode(Buffer.from('\uFEFF {"a": 1}\r\n'))).to.deep.equal({ a: 1 });
  });

  it('refuses what JSON would quietly change, and says where it is', () => {
    const misfits = [NaN, Infinity, 1n, undefined, new Map(), new Set(), new Date(NaN), () => {}, Symbol()];
    for (const misfit of [...misfits, new Uint8Array(1), Buffer.alloc(1), new Error('a'), /a/]) {
      assert.throws(() => json().encode({ a: [misfit] }), {
        code: 'INVALID_VALUE',
        message: /^a\.0 must be/,
      });
    }
    assert.throws(() => json().encode(undefined), { code: 'INVALID_VALUE', message: /^the value must be/ });
    const loop = [];
    loop.push(loop);
    assert.throws(() => json().encode(loop), { code: 'INVALID_VALUE', message: /contains itself/ });
  });

  it('refuses a payload that is not JSON, or not UTF-8', () => {
    for (const payload of ['', '{', 'NaN', '"\xff"']) {
      expect(() => json().decode(Buffer.from(payload, 'latin1')), payload).to.throw();
    }
  });

  for (const [name, validator] of Object.entries({
    zod: z.object({ gear: z.object({ count: z.number() }) }),
    valibot: v.object({ gear: v.object({ count: v.number() }) }),
  })) {
    it(`checks both ways by ${name}, and names the field`, () => {
      const codec = json(validator);
      const [wrong, message] = [{ gear: { count: '3' } }, /^gear\.count: /];
      expect(codec.decode(codec.encode({ gear: { count: 3 } }))).to.deep.equal({ gear: { count: 3 } });
      assert.throws(() => codec.encode(wrong), { code: 'INVALID_VALUE', message });
      assert.throws(() => codec.decode(Buffer.from(JSON.stringify(wrong))), {
        code: 'INVALID_PAYLOAD',
        message,
      });
    });
  }

  it('refuses at publish what no listener could read, and gives a listener what the validator makes', () => {
    assert.throws(() => json(z.date()).encode(new Date(0)), { code: 'INVALID_VALUE' });
    const codec = json(z.coerce.date());
    expect(codec.decode(codec.encode(new Date(5)))).to.deep.equal(new Date(5));
  });

  it('refuses what is no validator, and one that answers by a promise', () => {
    assert.throws(() => json({ type: 'number' }), { code: 'INVALID_SCHEMA' });
    assert.throws(() => json(z.number().refine(async () => true)).encode(1), { code: 'INVALID_SCHEMA' });
  });

  it('tells tools the JSON Schema, where the validator has one', () => {
    expect(json(z.number().max(9)).schema.jsonSchema).to.include({ type: 'number', maximum: 9 });
    for (const validator of [undefined, z.date(), v.number()]) {
      expect(json(validator).schema).to.deep.equal({ encoding: 'json', jsonSchema: undefined });
    }
  });
});

describe('the text codec', () => {
  it('is UTF-8, and keeps a byte-order mark', () => {
    expect(text().encode('\uFEFFö').toString('hex')).to.equal('efbbbfc3b6');
    expect(text().decode(Buffer.from('efbbbfc3b6', 'hex'))).to.equal('\uFEFFö');
  });

  it('refuses what it would have to patch', () => {
    for (const value of [1, null, '\ud800'])
      assert.throws(() => text().encode(value), { code: 'INVALID_VALUE' });
    expect(() => text().decode(Uint8Array.of(0xf6))).to.throw();
  });
});

describe('the bytes codec', () => {
  it('copies, both ways', () => {
    const source = Buffer.from([1, 2]);
    const copies = [bytes().encode(source), bytes().decode(source)];
    source.fill(0);
    expect(copies).to.deep.equal([Buffer.from([1, 2]), Buffer.from([1, 2])]);
  });

  it('refuses what is not bytes', () => {
    for (const value of ['ab', [1], 2, new Uint16Array(1)]) {
      assert.throws(() => bytes().encode(value), { code: 'INVALID_VALUE' });
    }
  });
});
