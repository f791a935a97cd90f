import assert from 'node:assert/strict';
import { json, service, text, topic } from '@longeron/core';
import { parseFilterOrPattern } from '@longeron/core/internal';
import { expect } from 'chai';

const nameOf = (pattern, params = {}) => String(topic(pattern, text()).with(params));

describe('a topic', () => {
  it('is an immutable value, whose parameters are bound one by one', () => {
    const doors = topic('{tail}/doors/{...door}', text());
    const own = doors.with({ tail: 'N1' });
    const one = own.with({ door: 'cargo/aft' });
    expect([doors, own, one].map(String)).to.deep.equal(['+/doors/#', 'N1/doors/#', 'N1/doors/cargo/aft']);
    expect([doors, own, one].map(({ unbound }) => unbound)).to.deep.equal([['tail', 'door'], ['door'], []]);
    expect([doors, doors.options, doors.unbound].every(Object.isFrozen)).to.equal(true);
  });

  it('escapes only what a name cannot hold', () => {
    for (const [pattern, value, name] of [
      ['a/{x}', 'Living Room 10.0.0.7 ö *>{}$', 'a/Living Room 10.0.0.7 ö *>{}$'],
      ['a/{x}', 'b/+#', 'a/b%2F%2B%23'],
      ['a/{x}', '100% %20 %2f', 'a/100% %20 %2f'],
      ['a/{x}', '%2F %252F', 'a/%252F %25252F'],
      ['a/{...x}', 'b//+', 'a/b//%2B'],
      ['{x}/a', '$SYS', '%24SYS/a'],
      ['{x}/a', '_longeron', '%5Flongeron/a'],
      ['{x}/a', '_other', '_other/a'],
    ]) {
      expect(nameOf(pattern, { x: value })).to.equal(name);
    }
  });

  it('can spell any foreign name', () => {
    const patterns = ['/a', 'a/{""}/b', '$SYS/broker', 'a/%7Bb%7D/%2A', 'C++/#1'];
    expect(patterns.map((each) => nameOf(each))).to.deep.equal([
      '/a',
      'a//b',
      '$SYS/broker',
      'a/{b}/*',
      'C%2B%2B/%231',
    ]);
  });

  it('refuses a wrong pattern, and says how to mend it', () => {
    for (const [pattern, message] of [
      ['', /non-empty string/],
      [undefined, /non-empty string/],
      ['a//b', /empty level/],
      ['a/', /empty level/],
      ['a/+', /write \{name\} for one level/],
      ['a/>', /write \{name\} for one level/],
      ['a/n{x}', /a parameter is a whole level/],
      ['a/{}', /a parameter is a whole level/],
      ['{x}/{x}', /names \{x\} twice/],
      ['{...x}/a', /must end with/],
      [`${'a/'.repeat(64)}a`, /more than 64 levels/],
      ['ö'.repeat(513), /over 1024 bytes/],
    ]) {
      assert.throws(() => topic(pattern, text()), { code: 'INVALID_TOPIC', message });
    }
  });

  it('refuses a parameter that is misspelt, bound already, or given no text', () => {
    const partly = topic('{a}/{b}', text()).with({ a: '1' });
    for (const [params, message] of [
      [{ c: '1' }, /has no parameter \{c\}/],
      [{ a: '2' }, /already has a value/],
      [{ b: '' }, /non-empty string for \{b\}/],
      [{ b: undefined }, /non-empty string/],
      [{ b: 1 }, /non-empty string/],
      [{ b: 'x'.repeat(1024) }, /over 1024 bytes/],
      [undefined, /as an object/],
      ['1', /as an object/],
    ]) {
      assert.throws(() => partly.with(params), { code: 'INVALID_TOPIC', message });
    }
  });

  it('refuses a misspelt option, rather than weaken a guarantee', () => {
    for (const [options, message] of [
      [{ delivery: 'atLeastOnce' }, /delivery must be 'at-most-once' or 'at-least-once'/],
      [{ retained: true }, /retained is unknown; use delivery, retain, batch/],
      [{ batch: { maxMessages: 0 } }, /batch.maxMessages must be a whole number/],
      [{ batch: { delayMs: 2 ** 31 } }, /batch.delayMs must be/],
    ]) {
      assert.throws(() => topic('a', text(), options), { code: 'INVALID_OPTION', message });
    }
  });

  it('refuses a codec that was not called, as does a service', () => {
    assert.throws(() => topic('a', json), { code: 'INVALID_OPTION', message: /needs a codec/ });
    assert.throws(() => service('a', json()), { code: 'INVALID_OPTION', message: /reply of service a/ });
  });

  it('may be typed with + and # where a tool takes a pattern', () => {
    expect(nameOf(parseFilterOrPattern('a/+/{b}/#'))).to.equal('a/+/+/#');
    assert.throws(() => parseFilterOrPattern('a/#/b'), { code: 'INVALID_TOPIC' });
  });
});
