import { expect } from 'chai';
import fc from 'fast-check';
import { MsgHdrsImpl } from 'nats';
import { arrivalOf, encodeHeaders } from '../dist/message.js';
import { covers, overlaps, widen } from '../dist/subjects.js';

const RUNS = { seed: 1553, numRuns: Number(process.env.LONGERON_FUZZ_RUNS ?? 500) };

describe('NATS subjects', () => {
  const tokens = fc.array(fc.constantFrom('a', 'b', '*'), { maxLength: 2 });
  const subject = fc
    .tuple(fc.constantFrom('a', 'b'), tokens, fc.constantFrom([], ['>']))
    .map((parts) => parts.flat().join('.'));
  const longer = (names) => names.flatMap((name) => ['a', 'b', 'c'].map((token) => `${name}.${token}`));
  const universe = [1, 2, 3, 4]
    .reduce((levels) => [...levels, longer(levels.at(-1))], [['a', 'b', 'c']])
    .flat();
  const matchesOf = (pattern) => {
    const expression = new RegExp(
      `^${pattern.replaceAll('.', '\\.').replaceAll('*', '\\w').replace('>', '.+')}$`,
    );
    return universe.filter((name) => expression.test(name));
  };

  it('agree with enumeration on what covers and what overlaps', () => {
    const property = fc.property(subject, subject, (one, other) => {
      const matched = new Set(matchesOf(one));
      expect(covers(one, other)).to.equal(matchesOf(other).every((name) => matched.has(name)));
      expect(overlaps(one, other)).to.equal(matchesOf(other).some((name) => matched.has(name)));
    });
    fc.assert(property, RUNS);
  });

  it('widen to a list that captures each wanted name exactly once', () => {
    const property = fc.property(fc.array(subject, { maxLength: 6 }), (wanted) => {
      const captured = wanted.reduce((list, added) => widen(list, added), []).flatMap(matchesOf);
      const distinct = new Set(captured);
      expect(distinct.size).to.equal(captured.length);
      expect(wanted.flatMap(matchesOf).filter((name) => !distinct.has(name))).to.deep.equal([]);
    });
    fc.assert(property, RUNS);
  });
});

describe('NATS headers', () => {
  const pieces = [
    '%',
    '25',
    '20',
    '0A',
    '%0D',
    '%C2%A0',
    ' ',
    '\t',
    '\r',
    '\n',
    '\u00A0',
    '\uFEFF',
    '\uD800',
    'é',
    ':',
  ];
  const value = fc.array(fc.constantFrom(...pieces), { maxLength: 6 }).map((parts) => parts.join(''));

  it("come back unchanged through the client's decoder", () => {
    const property = fc.property(fc.constantFrom('a', 'Mixed-Case', '__proto__'), value, (name, text) => {
      const bytes = Buffer.from(encodeHeaders({ [name]: text }, 'id'));
      const arrival = arrivalOf('a', { data: new Uint8Array(), headers: MsgHdrsImpl.decode(bytes) }, false);
      expect(Object.entries(arrival.headers)).to.deep.equal([[name, text]]);
    });
    fc.assert(property, RUNS);
  });
});
