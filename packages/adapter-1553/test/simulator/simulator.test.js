import { openSource } from '@longeron/adapter-1553';
import { expect } from 'chai';
import fc from 'fast-check';
import { decode, icdOf, microsecondsOf, read } from './traffic.js';

const message = (rt, direction, subaddress, more = {}) => ({
  rt,
  direction,
  subaddress,
  fields: { a: {}, b: {} },
  ...more,
});
const fetched = icdOf({ speed: message(5, 'transmit', 1, { rate: 100 }) });
const sent = icdOf({ demand: message(5, 'receive', 1, { rate: 100 }) });
const QUIET = 'sim:?modeCodes=false';

async function refusal(spec, options) {
  const error = await openSource(spec, options).then(
    () => expect.fail(`${spec} was accepted`),
    (thrown) => thrown,
  );
  return `${error.code}: ${error.message}`;
}

describe('the simulated bus', () => {
  it('runs each message at its rate, and one with no rate at the default', async () => {
    const icd = icdOf({
      fast: message(1, 'transmit', 1, { rate: 160 }),
      odd: message(2, 'receive', 1, { rate: 12.5 }),
      slow: message(3, 'transmit', 1, { rate: 0.5 }),
      unstated: message(4, 'transmit', 1),
    });
    const { decoded } = await decode('sim:?duration=4&defaultRateHz=3', { icd });
    expect(Object.values(decoded).map((all) => all.length)).to.eql([640, 50, 2, 12]);
    for (const [index, { time }] of decoded.fast.entries()) {
      expect(microsecondsOf({ time }) - index * 6250).to.be.within(-0.01, 1000);
    }
  });

  it('shows all ten formats, each with its words in place', async () => {
    const { transactions } = await read('sim:?duration=2&noResponse=0');
    const shapes = transactions.map(({ kind, rt, direction, commands, statuses, data }) => {
      const what = kind === 'mode' && data.length > 0 ? `mode ${direction}` : kind;
      return `${what}${rt === 31 ? ' broadcast' : ''} C${commands.length} S${statuses.length}${data.length ? ' D' : ''}`;
    });
    expect([...new Set(shapes)]).to.have.members([
      'bc-to-rt C1 S1 D',
      'rt-to-bc C1 S1 D',
      'rt-to-rt C2 S2 D',
      'mode C1 S1',
      'mode transmit C1 S1 D',
      'mode receive C1 S1 D',
      'bc-to-rt broadcast C1 S0 D',
      'rt-to-rt broadcast C2 S1 D',
      'mode broadcast C1 S0',
      'mode receive broadcast C1 S0 D',
    ]);
    expect(transactions.flatMap(({ errors }) => errors)).to.eql([]);
  });

  it('takes 20 µs a word, 4 to 12 µs to answer and 4 µs between messages, and says when an ICD does not fit', async () => {
    const icd = icdOf({ big: message(9, 'transmit', 1, { rate: 3000, words: 32 }) });
    const warnings = [];
    const { transactions } = await read(`${QUIET}&duration=100ms`, {
      icd,
      onWarning: (text) => warnings.push(text),
    });
    for (let index = 1; index < transactions.length; index++) {
      const apart = microsecondsOf(transactions[index]) - microsecondsOf(transactions[index - 1]);
      expect(apart - 34 * 20 - 4).to.be.within(4, 12);
    }
    expect(transactions.length).to.be.within(144, 146);
    expect(warnings).to.have.length(1);
    expect(warnings[0]).to.match(/^channel 1 needs 20\d% of the bus's time/);
  });

  it('puts messages on the channels that the ICD gives, by id or by name, in order of time', async () => {
    const icd = icdOf({
      both: message(1, 'transmit', 1, { channels: [1, 5] }),
      named: message(2, 'transmit', 1, { channels: ['Weapons'] }),
      everywhere: message(3, 'transmit', 1),
    });
    const { decoded, transactions } = await decode('sim:?duration=100ms', { icd });
    const channels = Object.values(decoded).map((all) => all.map(({ channel }) => channel).sort());
    expect(channels).to.eql([[1, 5], [2], [1, 2, 5]]);
    const times = transactions.map(({ time }) => time);
    expect(times).to.eql(times.toSorted());
  });

  it("carries the ICD's own mode codes, and feeds a receiver from its sender alone", async () => {
    const icd = icdOf({
      clock: { rt: 31, direction: 'receive', modeCode: 17, rate: 5, fields: { tick: {} } },
      vector: { rt: 3, direction: 'transmit', modeCode: 16, rate: 4, fields: { word: {} } },
      out: message(3, 'transmit', 1, { rate: 20, receiver: { rt: 4, subaddress: 2 } }),
      in: message(4, 'receive', 2, { rate: 20 }),
    });
    const { decoded } = await decode('sim:?duration=1', { icd });
    expect(Object.values(decoded).map((all) => all.length)).to.eql([5, 4, 20, 20]);
    expect(decoded.in.map(({ values }) => values)).to.eql(decoded.out.map(({ values }) => values));
  });

  it('gives the same traffic for the same seed, and other traffic for another', async () => {
    const run = async (seed) =>
      (await read(`sim:?duration=1&wordError=0.1&seed=${seed}`, { icd: fetched })).transactions;
    expect(await run(7)).to.eql(await run(7));
    expect(await run(7)).not.to.eql(await run(8));
  });

  it('begins at its start, and runs until it is stopped when its duration is forever', async () => {
    const stop = new AbortController();
    const source = await openSource('sim:?duration=forever&start=1999-12-31T23:59:00Z&modeCodes=false', {
      icd: icdOf({ slow: message(1, 'transmit', 1, { rate: 0.1 }) }),
      signal: stop.signal,
    });
    const times = [];
    for await (const transactions of source) if (times.push(transactions[0].time) === 8) stop.abort();
    expect([times[0], times.at(-1)]).to.eql([
      '1999-12-31T23:59:00.000000000Z',
      '2000-01-01T00:00:10.000000000Z',
    ]);
  });

  it('names each wrong setting, and what it takes', async () => {
    expect(await refusal('sim:?sede=3')).to.match(/^INVALID_OPTION: sim: has no setting sede; use seed, /);
    expect(await refusal('sim:?busy=5%25&duration=soon')).to.match(
      /busy must be a chance[^]*duration must be seconds/,
    );
    expect(await refusal('sim:?seed=1&seed=2')).to.include('seed is given twice');
    expect(await refusal('sim:?busy=0.6&wordError=0.6')).to.include('add up to more than 1');
    for (const query of [
      'seed=',
      'seed=1.5',
      'duration=0',
      'silent=31',
      'start=2025-06-01',
      'modeCodes=no',
    ]) {
      expect(await refusal(`sim:?${query}`)).to.include(`${query.split('=')[0]} must be`);
    }
  });
});

describe('simulated faults', () => {
  const first = async (query, icd) => (await read(`${QUIET}&duration=10ms&${query}`, { icd })).transactions;
  const outline = ({ bus, statuses, data, errors }) => [bus, statuses, data.length, errors];

  it('retries on bus B after the time-out when a terminal does not answer', async () => {
    for (const query of ['noResponse=1', 'silent=5']) {
      const transactions = await first(query, sent);
      const timedOut = ['message', 'timeout'];
      expect(transactions.map(outline)).to.eql([
        ['A', [], 2, timedOut],
        ['B', [], 2, timedOut],
      ]);
      expect(transactions[1].data).to.eql(transactions[0].data);
      expect(microsecondsOf(transactions[1])).to.be.closeTo(3 * 20 + 14 + 4, 0.01);
    }
  });

  it('has a busy terminal answer with its status alone, which is no error', async () => {
    expect((await first('busy=1', fetched)).map(outline)).to.eql([['A', [0x2808], 0, []]]);
  });

  it('spoils one bit of a word, after which a receiver withholds its status', async () => {
    const [sound] = await first('wordError=0', fetched);
    const [spoilt] = await first('wordError=1', fetched);
    const difference = spoilt.data.map((word, index) => (word ^ sound.data[index]).toString(2)).join('');
    expect(difference).to.match(/^0*10*$/);
    expect(outline(spoilt)).to.eql(['A', [0x2800], 2, ['message', 'word']]);
    expect(outline((await first('wordError=1', sent))[0])).to.eql([
      'A',
      [],
      2,
      ['message', 'timeout', 'word'],
    ]);
  });

  it('come about as often as asked, and a retry mostly saves the message', async () => {
    const query = `${QUIET}&duration=20&noResponse=0.1&busy=0.05`;
    const { transactions, decoded } = await decode(query, { icd: fetched });
    const onA = transactions.filter(({ bus }) => bus === 'A');
    const unanswered = onA.filter(({ errors }) => errors.includes('timeout')).length;
    expect(onA).to.have.length(2000);
    expect(unanswered).to.be.within(160, 240);
    expect(onA.filter(({ statuses }) => statuses[0] === 0x2808).length).to.be.within(70, 130);
    expect(transactions.length - onA.length).to.equal(unanswered);
    expect(decoded.speed.filter(({ bus }) => bus === 'B').length).to.be.above(0.7 * unanswered);
  });
});

describe('made-up values', () => {
  const valuesOf = (messages, field) => new Set(messages.map(({ values }) => values[field]));

  it('move, stay within their limits and keep to their enum, in every type', async () => {
    const fields = {
      speed: { scale: 0.1, limits: { warning: { min: 100, max: 300 } } },
      signed: { type: 'int', scale: -2, offset: 7 },
      magnitude: { type: 'sign-magnitude' },
      digits: { type: 'bcd' },
      text: { type: 'ascii', bits: 48 },
      single: { type: 'float32', limits: { alarm: { min: 1e6 } } },
      double: { type: 'float64' },
      military: { type: 'mil1750a', bits: 48 },
      huge: { bits: 64 },
      flag: { type: 'bool' },
      mode: { bits: 4, enum: { 1: 'idle', 5: 'armed', 9: 'fired' } },
    };
    const { decoded } = await decode(`${QUIET}&duration=20`, {
      icd: icdOf({ all: message(1, 'transmit', 1, { fields, rate: 2 }) }),
    });
    expect(decoded.all.filter(({ violations }) => violations)).to.eql([]);
    for (const field of Object.keys(fields)) expect(valuesOf(decoded.all, field).size, field).to.be.above(1);
    expect([...valuesOf(decoded.all, 'mode')]).to.have.members(['idle', 'armed', 'fired']);
  });

  it('select their own layout and no other, and are never rejected', async () => {
    const fields = {
      kind: { bits: 2 },
      error: { type: 'bool' },
      state: { bits: 2, enum: { 0: 'off', 1: 'failed' } },
    };
    const layout = (more) =>
      message(5, 'transmit', 1, { fields, rejectWhen: { error: true, state: 'failed' }, ...more });
    const icd = icdOf({
      one: layout({ when: { kind: 1 } }),
      two: layout({ when: { kind: 2 } }),
      any: layout(),
    });
    const { decoded, rejected } = await decode(`${QUIET}&duration=30&defaultRateHz=2`, { icd });
    expect(rejected).to.eql([]);
    // The layout with no `when` matches the other two as well.
    expect(Object.values(decoded).map((all) => all.length)).to.eql([60, 60, 180]);
  });

  it('come with a warning when the conditions leave no value', async () => {
    const icd = icdOf({
      never: message(5, 'transmit', 1, {
        fields: { flag: { type: 'bool' } },
        rejectWhen: { flag: [true, false] },
      }),
    });
    const warnings = [];
    await read('sim:?duration=1', { icd, onWarning: (text) => warnings.push(text) });
    expect(warnings).to.eql(['found no values for never that meet its when and avoid its rejectWhen']);
  });

  it('fit any field, wherever it lies and whatever its scale', async () => {
    const integer = fc.record({
      type: fc.constantFrom('uint', 'int', 'sign-magnitude', 'bcd'),
      bits: fc.integer({ min: 2, max: 64 }),
      scale: fc.constantFrom(1, 1, -1, 1e-9, 0.1, 3, 1e12),
      offset: fc.constantFrom(0, 0, -40, 1e9),
    });
    const float = fc.record({
      type: fc.constantFrom('float32', 'float64', 'mil1750a'),
      scale: fc.constantFrom(1, 1e-3),
    });
    const field = fc.oneof(integer, integer, float);
    const property = fc.asyncProperty(
      fc.array(field, { minLength: 1, maxLength: 8 }),
      fc.nat(),
      async (all, seed) => {
        const fields = Object.fromEntries(all.map((one, index) => [`f${index}`, { ...one }]));
        const icd = icdOf({ any: message(1, 'transmit', 1, { fields, rate: 1 }) });
        const { decoded } = await decode(`${QUIET}&duration=3&seed=${seed}`, { icd });
        expect(decoded.any.map(({ values }) => Object.keys(values).length)).to.eql([
          all.length,
          all.length,
          all.length,
        ]);
      },
    );
    await fc.assert(property, { seed: 1553, numRuns: 60 });
  });
});

describe('the example flight', () => {
  let flight;
  before(async () => (flight = await decode('sim:')));
  const at = (name, seconds) =>
    flight.decoded[name].find((message) => microsecondsOf(message) >= seconds * 1e6).values;

  it('lasts a minute, has every message of its ICD, and retries a few on bus B', () => {
    expect(microsecondsOf(flight.transactions.at(-1)) / 1e6).to.be.within(59.9, 60);
    for (const [name, messages] of Object.entries(flight.decoded))
      expect(messages.length, name).to.be.above(55);
    expect(flight.transactions.filter(({ bus }) => bus === 'B').length).to.be.within(1, 40);
    expect(flight.rejected).to.eql([]);
  });

  it('crosses limits, and starts within them', () => {
    const violations = Object.values(flight.decoded).flatMap((all) =>
      all.flatMap((one) => one.violations ?? []),
    );
    expect([...new Set(violations.map(({ field, level }) => `${field} ${level}`))]).to.have.members([
      'roll warning',
      'height warning',
      'height alarm',
      'turbineTemperature warning',
    ]);
    expect(Object.values(flight.decoded).filter(([first]) => first.violations)).to.eql([]);
  });

  it('obeys physics: it climbs, banks and moves as its rates and heading say', () => {
    for (let second = 1; second < 58; second += 3) {
      const change = (name, field) => at(name, second + 1)[field] - at(name, second - 1)[field];
      const { airspeed, verticalSpeed } = at('airData', second);
      const { heading, roll } = at('attitude', second);
      expect(change('airData', 'altitude') * 30).to.be.closeTo(verticalSpeed, 20);

      const radiansEachSecond = (((change('attitude', 'heading') + 360) % 360) / 2) * (Math.PI / 180);
      const balanced = Math.atan((airspeed * 0.5144 * radiansEachSecond) / 9.81) * (180 / Math.PI);
      expect(roll).to.be.closeTo(balanced, 3);

      const north = change('position', 'latitude') * 60;
      const east =
        change('position', 'longitude') * 60 * Math.cos(at('position', second).latitude * (Math.PI / 180));
      expect(Math.hypot(north, east) * 1800).to.be.closeTo(at('position', second).groundSpeed, 2);
      const track = Math.atan2(east, north) * (180 / Math.PI);
      expect(((track - heading + 540) % 360) - 180).to.be.closeTo(0, 2);
    }
  });
});
