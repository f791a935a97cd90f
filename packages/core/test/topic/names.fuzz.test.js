import assert from 'node:assert/strict';
import { text, topic } from '@longeron/core';
import { literalLevel, matchPattern, parsePattern, patternOfFilter } from '@longeron/core/internal';
import { FilterTree, percentEscape, topicSyntax } from '@longeron/core/transport';
import fc from 'fast-check';
import { forAll } from '../property.js';

/** Pieces that, side by side, look like escapes, wildcards and reserved names. */
const PIECES = [
  ...'%%%/+#.*>{}$_ aö🛩\0\n',
  '\ud800',
  '\uFEFF',
  '{""}',
  'longeron',
  '_longeron',
  '_INBOX',
].concat(
  ['25', '2F', '2f', '2E', '2B', '20', '24', '5F', '7B', 'ED%A0%80', 'C3'].flatMap((code) => [
    code,
    `%${code}`,
  ]),
);
const odd = fc
  .array(fc.constantFrom(...PIECES), { minLength: 1, maxLength: 5 })
  .map((parts) => parts.join(''));
const texts = fc.oneof(
  { arbitrary: odd, weight: 5 },
  { arbitrary: fc.string({ unit: 'binary', minLength: 1 }), weight: 1 },
);

const dotted = topicSyntax({
  separator: '.',
  one: '*',
  rest: '>',
  forbidden: /[.*> \p{Cs}]/u,
  emptyLevels: false,
});

describe('topic names, on random input', () => {
  it("give back any parameter's value unchanged, also through a broker's own spelling", () => {
    forAll(texts, texts, texts, (first, one, rest) => {
      for (const [pattern, params] of [
        ['{first}/a/{one}/{...rest}', { first, one, rest }],
        ['{...rest}', { rest }],
      ]) {
        const name = String(topic(pattern, text()).with(params));
        assert.doesNotMatch(name, /[+#]|^(\$|_longeron\/|_INBOX\/)/);
        const subject = dotted.toBroker(name);
        assert.match(subject, /^[^.*> \p{Cs}]+(\.[^.*> \p{Cs}]+)*$/u);
        assert.deepEqual({ ...matchPattern(parsePattern(pattern), dotted.fromBroker(subject)) }, params);
      }
    });
  });

  it('reach every foreign name, by a pattern made from it', () => {
    const token = texts.map((each) => each.replaceAll(/[.*> \p{Cs}]/gu, 'x'));
    forAll(fc.array(token, { minLength: 1, maxLength: 3 }), (tokens) => {
      const subject = tokens.join('.');
      const pattern = patternOfFilter(dotted.fromBroker(subject));
      assert.equal(dotted.toBroker(String(topic(pattern, text()))), subject);
    });
  });

  it('are the same whether a level is literal or bound', () => {
    forAll(texts, (value) => {
      assert.equal(
        String(topic(`a/${literalLevel(value)}`, text())),
        String(topic('a/{x}', text()).with({ x: value })),
      );
    });
  });
});

describe('percentEscape, on random input', () => {
  for (const [where, unwanted] of [
    ['anywhere', /[ ö\p{Cs}]/u],
    ['start', /^[ ö\p{Cs}]/u],
    ['end', /[ ö\p{Cs}]$/u],
  ]) {
    it(`keeps its characters out, and is undone exactly (${where})`, () => {
      const { escape, unescape } = percentEscape(/[ ö\p{Cs}]/u, where);
      forAll(texts, (value) => {
        assert.doesNotMatch(escape(value), unwanted);
        assert.equal(unescape(escape(value)), value);
        if (value.isWellFormed() && !value.includes('%'))
          assert.equal(decodeURIComponent(escape(value)), value);
      });
    });
  }
});

describe('FilterTree, on random input', () => {
  const path = (...levels) => fc.array(fc.constantFrom(...levels), { minLength: 1, maxLength: 3 });
  const filters = fc
    .tuple(path('a', '', '+'), fc.boolean())
    .map(([levels, isOpen]) => (isOpen ? levels.with(-1, '#') : levels).join('/'));
  const names = path('a', '', 'b').map((levels) => levels.join('/'));
  const matches = (filter, name) =>
    new RegExp(`^${filter.replaceAll('+', '[^/]*').replace('#', '.*')}$`).test(name);

  it('matches as a regular expression for each filter does, while filters come and go', () => {
    const steps = fc.array(fc.tuple(filters, fc.nat(1), names), { minLength: 10, maxLength: 40 });
    forAll(steps, (each) => {
      const tree = new FilterTree();
      const present = new Map();
      for (const [filter, copy, name] of each) {
        const value = `${filter} ${copy}`;
        if (present.delete(value)) tree.delete(filter, value);
        else {
          present.set(value, filter);
          tree.add(filter, value);
        }
        const expected = [...present.keys()].filter((key) => matches(present.get(key), name));
        assert.deepEqual(tree.match(name).toSorted(), expected.sort());
      }
    });
  });
});
