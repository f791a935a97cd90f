import { json, protobuf, topic } from '@longeron/core';
import { expect } from 'chai';
import fc from 'fast-check';
import { Series } from '../dist/plots/series.js';
import { History, HistoryBudget } from '../dist/traffic/history.js';
import { childPath, keysOf } from '../dist/values/path.js';
import { endScene, leftEngine, openBus, reading, startScene } from './scene.js';

const RUNS = { seed: 1553, numRuns: 100 };
const timed = topic('1553/decoded/1/air', json());
const at = (seconds, x) => ({ time: `2018-08-16T17:26:${seconds}Z`, values: { x } });
const START_MS = Date.UTC(2018, 7, 16, 17, 26);
const lastMinute = (plot, more) => ({ plot, fromMs: -60_000, toMs: 0, width: 1000, ...more });

describe("the monitor's plots", () => {
  afterEach(endScene);

  it('places a 1553 message at its own time, finer than a millisecond, however it arrived', async () => {
    const { publisher, ask } = await startScene();
    for (const [seconds, x] of [
      ['01.000250000', 1],
      ['01.020250000', 2],
      ['09.500000000', 3],
    ]) {
      await publisher.publish(timed, at(seconds, x));
    }
    const answer = await ask(
      'plots',
      lastMinute('1553/decoded/1/air:values.x'),
      ({ lines }) => lines[0].times.length === 3,
    );
    expect(answer.lines[0]).to.deep.include({ clock: 'message', endMs: START_MS + 9500, values: [1, 2, 3] });
    expect(answer.lines[0].times.map((time) => time - START_MS)).to.deep.equal([1000.25, 1020.25, 9500]);
    expect(answer.fromMs).to.equal(1000.25 - 9500);
  });

  it('breaks the line where the field is absent, and starts again when the recording does', async () => {
    const { publisher, ask } = await startScene();
    const query = lastMinute('1553/decoded/1/air:values.x');
    for (const [seconds, x] of [
      ['10', 1],
      ['11', undefined],
      ['12', 3],
    ])
      await publisher.publish(timed, at(seconds, x));
    const first = await ask('plots', query, ({ lines }) => lines[0].times.length === 3);
    expect(first.lines[0].values).to.deep.equal([1, null, 3]);

    await publisher.publish(timed, at('02', 7));
    const second = await ask('plots', query, ({ lines }) => lines[0].values.includes(7));
    expect(second.lines[0].values).to.deep.equal([7]);
  });

  it('breaks the line where a message was stale, but not between reports of a recording played fast', async () => {
    const { publisher, ask } = await startScene();
    const fields = [
      { name: 'time', number: 1, type: 'string' },
      { name: 'x', number: 2, type: 'double' },
    ];
    const codec = protobuf({
      encoding: 'protobuf',
      type: 'Report',
      rateHz: 0.1,
      messages: { Report: fields },
    });
    for (const [name, values] of [
      ['1553/decoded/1/slow', [1, null, 2]],
      ['1553/health/1', [1, 2]],
    ]) {
      await publisher.publish(topic(name, codec), { time: at('01').time, x: 1 });
      await publisher.publish(topic(name, codec), { time: at('41').time, x: 2 });
      const { lines } = await ask('plots', lastMinute(`${name}:x`), ({ lines }) =>
        lines[0].values.includes(2),
      );
      expect(lines[0].values, name).to.deep.equal(values);
    }
  });

  it('plots a labelled field by its number', async () => {
    const { publisher, ask } = await startScene();
    await publisher.publish(leftEngine, reading(20));
    const { lines } = await ask(
      'plots',
      lastMinute('engines/left:mode'),
      ({ lines }) => lines[0].times.length > 0,
    );
    expect(lines[0]).to.deep.include({
      clock: 'arrival',
      values: [2],
      labels: { 0: 'off', 1: 'idle', 2: 'run' },
    });
  });

  it('never reads old payloads by a new schema', async () => {
    const { url, publisher, ask } = await startScene();
    const version = (type) =>
      topic(
        'trim',
        protobuf({ encoding: 'protobuf', type: 'T', messages: { T: [{ name: 'x', number: 1, type }] } }),
      );
    await publisher.publish(version('uint32'), { x: 7 });
    await publisher.close();
    await (await openBus(url, 'second')).publish(version('sint32'), { x: -100 });

    await ask('topic', { name: 'trim' }, ({ count }) => count === 2);
    expect((await ask('plots', lastMinute('trim:x'))).lines[0].values).to.deep.equal([-100]);
  });

  it('keeps the highest and lowest value of every pixel when it thins', () => {
    const points = fc.array(fc.tuple(fc.nat(20), fc.integer()), {
      minLength: 1,
      maxLength: 2000,
      size: 'max',
    });
    fc.assert(
      fc.property(points, fc.constantFrom(1, 8, 64), (steps, width) => {
        const series = new Series();
        let time = 0;
        const all = steps.map(([step, value]) => [(time += step), value]);
        for (const point of all) series.add(...point);
        const { times, values } = series.read(0, 65_536, width);

        const extremes = (pairs, pixel) => {
          const within = pairs
            .filter(([time]) => Math.floor((time * width) / 65_536) === pixel)
            .map(([, value]) => value);
          return [Math.min(...within), Math.max(...within)];
        };
        const kept = times.map((time, index) => [time, values[index]]);
        expect(kept.length).to.be.at.most(4 * width);
        for (let pixel = 0; pixel < width; pixel++)
          expect(extremes(kept, pixel)).to.deep.equal(extremes(all, pixel));
      }),
      RUNS,
    );
  });

  it('keeps one old peak, at its time, through a million later points', () => {
    const series = new Series();
    for (let time = 0; time < 1_000_000; time++) series.add(time, time === 1234 ? 99 : Math.sin(time));
    const { times, values } = series.read(0, 1_000_000, 1e9);
    expect(times.length).to.be.at.most(100_000);
    expect(times[values.indexOf(99)]).to.equal(1234);
  });

  it("gives up the oldest payloads of any topic to stay within the history's bound", () => {
    const budget = new HistoryBudget(1 << 20);
    const [quiet, busy] = [new History(budget), new History(budget)];
    quiet.add(0, Uint8Array.of(1));
    for (let index = 0; index < 100_000; index++) busy.add(index, Buffer.from(String(index).padStart(50)));

    const kept = [...busy.since(0)];
    expect([...quiet.since(0)]).to.deep.equal([]);
    expect(kept.length * 50).to.be.within(1 << 19, 1 << 20);
    expect(
      kept.every(({ index, atMs, payload }) => atMs === index && Number(String(payload)) === index),
    ).to.equal(true);
    expect([...busy.since(99_998)].map(({ index }) => index)).to.deep.equal([99_998, 99_999]);
  });

  it('can name a field whatever its keys are', () => {
    const key = fc.string({ unit: fc.constantFrom(...'~.:/2e7a ') });
    fc.assert(
      fc.property(fc.array(key), (keys) => {
        const path = keys.reduce(childPath, '');
        expect(path).not.to.include(':');
        expect(keysOf(path)).to.deep.equal(keys);
      }),
      RUNS,
    );
  });
});
