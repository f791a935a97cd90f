import assert from 'node:assert/strict';
import { bridge, json, topic } from '@longeron/core';
import { expect } from 'chai';
import { startMosquitto, startNats } from '../../../test/support/brokers.js';
import { closingBuses, record, until, valuesOf } from './buses.js';

const AT_LEAST_ONCE = { delivery: 'at-least-once' };

describe('a bridge', () => {
  const open = closingBuses();

  describe('between Mosquitto and NATS', () => {
    let brokers;
    before(async () => void (brokers = await Promise.all([startMosquitto(), startNats()])));
    after(() => Promise.all(brokers.map((broker) => broker.dispose())));
    const onBoth = () => Promise.all(brokers.map(({ url }) => open({ url })));

    for (const [title, options] of Object.entries({
      plain: {},
      batched: { batch: true },
      'at-least-once': AT_LEAST_ONCE,
      'at-least-once-batched': { ...AT_LEAST_ONCE, batch: true },
    })) {
      it(`carries ${title} messages both ways, once and untouched`, async () => {
        const [from, to] = await onBoth();
        await bridge({ from, to, patterns: [`${title}/#`], direction: 'both', delivery: options.delivery });
        const ends = await onBoth();
        const rooms = topic(`${title}/{room}`, json(), options);
        const heard = await Promise.all(ends.map((bus) => record(bus, rooms)));
        const [room, headers] = ['Living Room/10.0.0.7 *>+#%2E', { note: ' two\r\nlines %0A' }];

        // A message that came back would arrive before the next round's.
        const rounds = [[1, 1, 2], [3, 4], [5], [6]];
        for (const [index, values] of rounds.entries()) {
          await Promise.all(values.map((n) => ends[index % 2].publish(rooms.with({ room }), n, { headers })));
          await until(() => heard.every((messages) => messages.at(-1)?.value === values.at(-1)));
        }
        expect(valuesOf(heard[0])).to.deep.equal(rounds.flat());
        expect(heard[1]).to.deep.equal(heard[0]);
        for (const message of heard[1]) expect(message).to.deep.include({ params: { room }, headers });
        expect([from, to, ...ends].flatMap((bus) => bus.errors)).to.deep.equal([]);
      });
    }

    for (const [way, orient] of [
      ['to-nats', (pair) => pair],
      ['to-mqtt', (pair) => pair.toReversed()],
    ]) {
      it(`carries what its group missed while it was down (${way})`, async () => {
        const jobs = topic(`jobs/${way}`, json(), AT_LEAST_ONCE);
        async function start() {
          const [from, to] = orient(await onBoth());
          await bridge({ from, to, patterns: [jobs.pattern], group: 'uplink', ...AT_LEAST_ONCE });
          return from;
        }
        const [publisher, listener] = orient(await onBoth());
        const heard = await record(listener, jobs);
        await (await start()).close();
        for (const n of [1, 2, 3]) await publisher.publish(jobs, n);
        await start();
        await until(() => heard.length >= 3);
        expect(valuesOf(heard)).to.deep.equal([1, 2, 3]);
      });

      it(`carries retained values, and their clearing (${way})`, async () => {
        const doors = topic(`doors/${way}/{door}`, json(), { retain: true });
        const [publisher, listener] = orient(await onBoth());
        for (const door of ['front', 'rear']) await publisher.publish(doors.with({ door }), door);
        await publisher.flush();
        const early = await record(listener, doors);
        const [from, to] = orient(await onBoth());
        await bridge({ from, to, patterns: [doors.pattern], retain: true });
        await until(() => early.length === 2);
        await publisher.clearRetained(doors.with({ door: 'front' }));
        await publisher.publish(doors.with({ door: 'rear' }), 'open');
        await until(() => early.length === 3);

        const late = await record(listener, doors);
        await until(() => late.length > 0);
        await listener.flush();
        expect(late.map(({ value, retained }) => [value, retained])).to.deep.equal([['open', true]]);
      });
    }
  });

  it('copies every message once, though its group has patterns that overlap or repeat', async () => {
    const [from, to] = [await open(), await open({ url: 'memory://overlap' })];
    await bridge({ from, to, patterns: ['a/+', 'a/{name}', 'a/#'], group: 'uplink' });
    const numbers = topic('a/b', json());
    const heard = await record(to, numbers);
    for (const n of [1, 2, 3, 4]) await from.publish(numbers, n);
    for (const bus of [from, to]) await bus.flush();
    expect(valuesOf(heard)).to.deep.equal([1, 2, 3, 4]);
  });

  it('refuses wrong options, and one broker at both ends', async () => {
    const [from, to] = [await open(), await open()];
    for (const [options, message] of [
      [{ from, to }, /one or more patterns/],
      [{ from, to: {}, patterns: ['#'] }, /made by connect/],
      [{ from, to, patterns: ['#'], direction: 'two-way' }, /'one-way' or 'both'/],
      [{ from, to, patterns: ['#'] }, /needs two brokers/],
    ]) {
      await assert.rejects(bridge(options), { code: 'INVALID_OPTION', message });
    }
  });
});
