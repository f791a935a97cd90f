import assert from 'node:assert/strict';
import { encryption } from '@longeron/core';
import { expect } from 'chai';

const [first, second] = [Buffer.alloc(32, 1), Buffer.alloc(32, 2)];

/** What one side of a middleware makes of a payload. */
function pass(step, payload, topic = 'a/b') {
  let result;
  step(
    { topic, pattern: topic, payload: Buffer.from(payload), headers: {} },
    (next) => void (result = next.payload),
  );
  return result;
}

describe('encryption', () => {
  const { publish, deliver } = encryption({ keys: { k1: first }, keyId: 'k1' });
  const refuses = (payload, message, topic) =>
    assert.throws(() => pass(deliver, payload, topic), { code: 'MESSAGE_REFUSED', message });

  it('opens what it sealed, even nothing, and never seals twice alike', () => {
    for (const text of ['', 'gear down']) expect(String(pass(deliver, pass(publish, text)))).to.equal(text);
    expect(pass(publish, 'a')).not.to.deep.equal(pass(publish, 'a'));
  });

  it('lets keys rotate: both open until the old one is taken away', () => {
    const both = encryption({ keys: { k1: first, k2: second }, keyId: 'k2' });
    const [old, fresh] = [pass(publish, 'old'), pass(both.publish, 'new')];
    expect([old, fresh].map((each) => String(pass(both.deliver, each)))).to.deep.equal(['old', 'new']);
    refuses(fresh, /unknown key, k2$/);
  });

  it('refuses a message with any bit changed, cut anywhere, or made longer', () => {
    const sealed = pass(publish, 'gear down');
    for (let at = 0; at < sealed.length; at++) {
      for (let bit = 1; bit < 256; bit <<= 1) refuses(sealed.with(at, sealed[at] ^ bit), /./);
      refuses(sealed.subarray(0, at), /./);
    }
    refuses([...sealed, 0], /altered/);
  });

  it('refuses a message that was moved to another topic, sealed with another key, or not sealed', () => {
    refuses(pass(publish, 'a'), /another topic/, 'a/c');
    refuses(pass(encryption({ keys: { k1: second }, keyId: 'k1' }).publish, 'a'), /another key named k1/);
    refuses('a plain payload that is longer than any sealed empty one', /not encrypted/);
  });

  it('refuses wrong options, and quotes no key', () => {
    const secret = 'hunter2'.padEnd(32, '!');
    for (const [options, message] of [
      [undefined, /options must be an object$/],
      [{ keys: { k1: secret }, keyId: 'k1' }, /key k1 must be 32 bytes$/],
      [{ keys: { k1: Buffer.alloc(16) }, keyId: 'k1' }, /key k1 must be 32 bytes$/],
      [{ keys: { k1: first }, keyId: secret }, /keyId must name one of the keys$/],
      [{ keys: { [secret]: first }, keyId: 'k1' }, /dashes and underscores$/],
    ]) {
      assert.throws(() => encryption(options), { code: 'INVALID_OPTION', message });
    }
  });
});
