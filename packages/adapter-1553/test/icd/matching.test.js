import { parseIcd } from '@longeron/adapter-1553';
import { expect } from 'chai';
import { Matcher } from '../../dist/icd/matcher.js';
import { command } from '../reading/chapter10-bytes.js';
import { ADDRESS, icdWith } from './small-icds.js';

const matcherOf = (messages) => {
  const entries = Object.entries(messages).map(([name, keys]) => [name, { fields: { x: {} }, ...keys }]);
  return new Matcher(parseIcd({ version: 1, messages: Object.fromEntries(entries) }));
};

function offer(matcher, transaction) {
  const [decoded, rejected] = [[], []];
  const outcome = matcher.decode(
    { channel: 1, commands: [command(1, 'T', 1, 1)], data: [7], errors: [], ...transaction },
    { decoded: (message) => decoded.push(message), rejected: ({ name }) => rejected.push(name) },
  );
  return { outcome, decoded, rejected, names: decoded.map(({ message }) => message) };
}

describe('matching', () => {
  it('goes by terminal, direction and subaddress, whatever the word count', () => {
    const matcher = matcherOf({ m: ADDRESS, all: { rt: 31, direction: 'receive', subaddress: 1 } });
    const names = (...parts) => offer(matcher, { commands: [command(...parts)] }).names;
    expect(names(1, 'T', 1, 9)).to.deep.equal(['m']);
    expect(names(31, 'R', 1, 1)).to.deep.equal(['all']);
    expect([...names(2, 'T', 1, 1), ...names(1, 'R', 1, 1), ...names(1, 'T', 2, 1)]).to.deep.equal([]);
  });

  it('never decodes a transaction with errors, or one with no data', () => {
    for (const transaction of [{ errors: ['word'] }, { data: [] }]) {
      expect(offer(matcherOf({ m: ADDRESS }), transaction)).to.deep.include({
        outcome: 'no-data',
        names: [],
      });
    }
  });

  it("gives an RT-to-RT transfer as its sender's message and its receiver's", () => {
    const matcher = matcherOf({
      taken: { rt: 2, direction: 'receive', subaddress: 5 },
      sent: ADDRESS,
      toTwo: { ...ADDRESS, receiver: { rt: 2, subaddress: 5 } },
      toThree: { ...ADDRESS, receiver: { rt: 3, subaddress: 5 } },
    });
    const commands = [command(2, 'R', 5, 1), command(1, 'T', 1, 1)];
    expect(offer(matcher, { commands }).names).to.deep.equal(['sent', 'toTwo', 'taken']);
    expect(offer(matcher).names).to.deep.equal(['sent']);
  });

  it("decodes a mode code's data word, on subaddress 0 and 31", () => {
    const matcher = matcherOf({ vector: { rt: 1, direction: 'transmit', modeCode: 16 } });
    const names = (subaddress, code) =>
      offer(matcher, { commands: [command(1, 'T', subaddress, code)] }).names;
    expect([names(0, 16), names(31, 16), names(0, 19), names(1, 16)]).to.deep.equal([
      ['vector'],
      ['vector'],
      [],
      [],
    ]);
  });

  it('keeps to the channels named by id or TMATS name, and says which name no channel has', () => {
    const matcher = matcherOf({
      some: { ...ADDRESS, channels: [4, 'left bus'] },
      none: { ...ADDRESS, channels: 'Pod' },
    });
    expect(matcher.setChannelNames(new Map([[9, ['Left Bus']]]))).to.deep.equal([
      'no channel is named "Pod", so that name in the ICD matches nothing; use the channel\'s id',
    ]);
    expect([4, 9, 5].map((channel) => offer(matcher, { channel }).names)).to.deep.equal([
      ['some'],
      ['some'],
      [],
    ]);
  });

  it("applies a TIP bus's messages to all channels, with a notice, only when no channel has its name", () => {
    const matcher = matcherOf({ nav: { ...ADDRESS, busName: 'NAV' }, pod: { ...ADDRESS, busName: 'POD' } });
    expect(matcher.setChannelNames(new Map([[9, ['NAV']]]))).to.deep.equal([
      'no channel is named "POD", so that bus\'s messages apply to all channels',
    ]);
    expect([9, 5].map((channel) => offer(matcher, { channel }).names)).to.deep.equal([
      ['nav', 'pod'],
      ['pod'],
    ]);
  });

  it('picks the layout for which all of "when" holds, and rejects when any of "rejectWhen" does', () => {
    const fields = { page: { enum: { 1: 'fuel' } }, side: {}, fault: {}, test: { type: 'bool' } };
    const matcher = matcherOf({
      a: {
        ...ADDRESS,
        fields,
        when: { page: 'fuel', side: [1, 2] },
        rejectWhen: { fault: [8, 9], test: true },
      },
      b: { ...ADDRESS, fields, when: { page: '0x2' } },
    });
    const judge = (...data) => offer(matcher, { data });
    expect(judge(1, 2, 0, 0)).to.deep.include({ names: ['a'], rejected: [] });
    expect(judge(2, 2, 9, 0)).to.deep.include({ names: ['b'], rejected: [] });
    expect(judge(1, 1, 9, 0)).to.deep.include({ outcome: 'matched', names: [], rejected: ['a'] });
    expect(judge(1, 1, 0, 0x8000)).to.deep.include({ names: [], rejected: ['a'] });
    expect(judge(1, 3, 9, 0)).to.deep.include({ outcome: 'unmatched', rejected: [] });
    expect(judge(1).outcome).to.equal('unmatched');
  });

  it('takes a nested field in a condition by a dotted name or by nesting', () => {
    for (const when of [{ 'head.id': 7 }, { head: { id: 7 } }]) {
      const matcher = new Matcher(
        icdWith({ head: { layout: 'h' } }, { when }, { layouts: { h: { id: {} } } }),
      );
      expect([7, 8].map((id) => offer(matcher, { data: [id] }).names)).to.deep.equal([['m'], []]);
    }
  });
});

describe('violations', () => {
  const decode = (icd, ...data) => offer(new Matcher(icd), { data }).decoded[0];

  it('give the worst level that a scaled value breaks, with the ends allowed', () => {
    const layouts = { engine: { heat: { scale: 10, limits: { warning: [20, 80], alarm: { max: 100 } } } } };
    const icd = icdWith({ left: { layout: 'engine' } }, {}, { layouts });
    const of = (level) => [{ field: 'left.heat', level }];
    expect([1, 2, 8, 9, 10, 11].map((raw) => decode(icd, raw).violations)).to.deep.equal([
      of('warning'),
      undefined,
      undefined,
      of('warning'),
      of('warning'),
      of('alarm'),
    ]);
  });

  it('do not linger into the next message', () => {
    const matcher = new Matcher(icdWith({ x: { limits: { alarm: [0, 1] } } }));
    expect(offer(matcher, { data: [2] }).decoded[0]).to.have.property('violations');
    expect(offer(matcher, { data: [1] }).decoded[0]).not.to.have.property('violations');
  });

  it('include a float that is not a number, if it has limits', () => {
    const icd = icdWith({ x: { type: 'float32', limits: { alarm: { min: 0 } } } });
    expect(decode(icd, 0x7fc0, 0).violations).to.deep.equal([{ field: 'x', level: 'alarm' }]);
  });

  it('include BCD with a digit over 9, which has no value', () => {
    expect(decode(icdWith({ x: { type: 'bcd', scale: 2 }, y: {} }), 0x1a00, 5)).to.deep.include({
      values: { y: 5 },
      violations: [{ field: 'x', level: 'invalid' }],
    });
  });
});
