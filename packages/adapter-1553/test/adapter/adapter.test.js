import component, {
  checkOptions,
  healthTopic,
  parseIcd,
  rawTopic,
  startAdapter,
} from '@longeron/adapter-1553';
import { bytes, connect, topic } from '@longeron/core';
import { expect } from 'chai';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join as joinPath } from 'node:path';
import { PassThrough } from 'node:stream';
import { itWithShared, sharedPath } from '../../../../test/support/shared.js';
import {
  busPacket,
  command,
  failureOf,
  join,
  NOON,
  numbered,
  range,
  readAll,
  RT_TO_RT,
  setupPacket,
  status,
  TIMED_OUT,
} from '../reading/chapter10-bytes.js';

const ICD_TEXT = `
version: 1
messages:
  fuel:
    rt: 5
    direction: transmit
    subaddress: 3
    rate: 10
    rejectWhen: { failed: true }
    fields:
      mass: { word: 1, scale: 0.5, unit: kg }
      failed: { word: 2, bit: 0, type: bool }
`;
const icd = parseIcd(ICD_TEXT);
const SECOND = 10_000_000;
const fuel = (raw, ticks = 0, flags = 0) => ({
  words: [command(5, 'T', 3, 2), status(5), raw, flags],
  ticks,
});
const other = (ticks = 0) => ({ words: [command(6, 'R', 1, 1), 9, status(6)], ticks });
const recording = (...messages) => join(NOON, busPacket(messages));

describe('the adapter', () => {
  let bus;
  let warnings;
  beforeEach(async () => {
    bus = await connect('memory://');
    warnings = [];
  });
  afterEach(() => bus.close());

  const start = (options, on = bus) =>
    startAdapter(on, { speed: 'max', onWarning: (text) => warnings.push(text), ...options });

  async function run(options) {
    const adapter = await start(options);
    await adapter.done;
    return adapter;
  }

  /** Listens, and gives a function that resolves to the first `count` messages that fit. */
  async function hear(heard, fits = () => true) {
    const messages = [];
    let wake = () => {};
    await bus.listen(heard, (value, message) => {
      if (fits(value)) messages.push({ ...message, topic: message.topic, value, atMs: performance.now() });
      wake();
    });
    return async (count) => {
      while (messages.length < count) await new Promise((resolve) => (wake = resolve));
      return messages.slice(0, count);
    };
  }
  const valuesOf = (messages) => messages.map(({ value }) => value);

  it('publishes every transaction on its raw topic, and each decoded message on its own', async () => {
    const [raw, decoded] = [await hear(rawTopic()), await hear(icd.topic('fuel'))];
    const source = recording(fuel(301, 7), other(), {
      words: [command(5, 'T', 3, 2)],
      status: 0x2000 | TIMED_OUT,
    });
    await run({ source, icd });
    const messages = await raw(3);
    expect(messages.map((message) => message.topic)).to.deep.equal([
      '1553/raw/2/5/transmit/3',
      '1553/raw/2/6/receive/1',
      '1553/raw/2/5/transmit/3',
    ]);
    expect(valuesOf(messages)).to.deep.equal((await readAll(source)).transactions);
    expect((await decoded(1))[0]).to.deep.include({
      topic: '1553/decoded/2/fuel',
      value: {
        message: 'fuel',
        time: '2024-05-17T12:00:00.000000700Z',
        channel: 2,
        bus: 'A',
        values: { mass: 150.5, failed: false },
      },
    });
  });

  itWithShared('brings the 91 values of kc135.c10 to typed listeners in memory', async () => {
    const path = sharedPath('icd/kc135.yaml');
    const real = parseIcd(readFileSync(path, 'utf8'));
    const [transfers, navigation] = [
      await hear(real.topic('transfer')),
      await hear(real.topic('navigation')),
    ];
    await run({ source: sharedPath('recordings/kc135.c10'), icd: path });
    const expected = readFileSync(sharedPath('icd/kc135.expected.ndjson'), 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    const named = (name) => expected.filter(({ message }) => message === name);
    expect(valuesOf(await transfers(named('transfer').length))).to.deep.equal(named('transfer'));
    expect(valuesOf(await navigation(91 - named('transfer').length))).to.deep.equal(named('navigation'));
  });

  it('counts rejected and unmatched messages, and leaves the last good value in place', async () => {
    const decoded = await hear(icd.topic('fuel'));
    const adapter = await run({
      source: recording(fuel(2), fuel(4, 0, 0x8000), other(), other(), fuel(6)),
      icd,
    });
    expect(valuesOf(await decoded(2)).map(({ values }) => values.mass)).to.deep.equal([1, 3]);
    expect(adapter.stats()).to.deep.equal({
      transactions: 5,
      decoded: 2,
      rejected: 1,
      unmatched: 2,
      messages: { fuel: { decoded: 2, rejected: 1 } },
    });
  });

  it('takes and gives up message definitions while it runs', async () => {
    const [raw, decoded] = [await hear(rawTopic()), await hear(icd.topic('fuel'))];
    const source = new PassThrough();
    const adapter = await start({ source });
    source.write(recording(fuel(2)));
    await raw(1);
    adapter.addMessages(icd);
    source.write(recording(fuel(4)));
    expect((await decoded(1))[0].value.values.mass).to.equal(2);
    expect([adapter.removeMessage('fuel'), adapter.removeMessage('fuel')]).to.deep.equal([true, false]);
    source.end(recording(fuel(6)));
    await adapter.done;
    expect(adapter.stats()).to.include({ transactions: 3, decoded: 1, unmatched: 1 });
  });

  it('matches channels by their names in the setup record', async () => {
    const named = parseIcd(ICD_TEXT.replace('rate: 10', 'channels: [Left]'));
    const source = join(
      setupPacket('R-1\\TK1-1:7;R-1\\DSI-1:Left;'),
      recording(fuel(2)),
      busPacket([fuel(4)], { channel: 7 }),
    );
    expect((await run({ source, icd: named })).stats()).to.include({ decoded: 1, unmatched: 1 });
    expect(warnings).to.deep.equal([]);
  });

  it('publishes nothing before it is due, and does not sit out a jump in time', async () => {
    const raw = await hear(rawTopic());
    const startedMs = performance.now();
    await run({
      source: recording(other(0), other(0.4 * SECOND), other(9000 * SECOND), other(0), other(0.2 * SECOND)),
      speed: 4,
    });
    const times = (await raw(5)).map(({ atMs }) => atMs - startedMs);
    expect(times[1]).to.be.at.least(100);
    expect(times[4]).to.be.at.least(150);
    expect(warnings).to.have.length(1);
    expect(warnings[0]).to.include('time jumps');
  });

  it('stops in mid-wait on its signal', async () => {
    const raw = await hear(rawTopic());
    const stop = new AbortController();
    const adapter = await start({
      source: recording(other(0), other(9 * SECOND)),
      speed: 0.01,
      signal: stop.signal,
    });
    await raw(1);
    stop.abort();
    await adapter.done;
    expect(adapter.stats().transactions).to.equal(1);
  });

  for (const options of [{}, { batch: true }, { delivery: 'at-least-once' }]) {
    it(`loses nothing at full speed, and keeps the order, with ${JSON.stringify(options)}`, async () => {
      const raw = await hear(rawTopic(options));
      const round = join(range(256).map((number) => numbered(number)));
      await run({ source: join(NOON, Array(40).fill(round)), ...options });
      expect(valuesOf(await raw(10_240)).every(({ data }, at) => data[0] === at % 256)).to.equal(true);
    });
  }

  it('fails, and closes its source, when a publish fails', async () => {
    const source = new PassThrough();
    const adapter = await start({ source });
    await bus.close();
    source.write(recording(other(), other()));
    expect((await failureOf(adapter.done)).code).to.equal('CLOSED');
    expect(source.destroyed).to.equal(true);
  });

  it('leaves out the raw topics when told to', async () => {
    const all = await hear(topic('1553/{...rest}', bytes()));
    await run({ source: recording(other(), fuel(2)), icd, raw: false });
    expect((await all(2)).map((message) => message.topic)).to.deep.equal([
      '1553/decoded/2/fuel',
      '1553/health/2',
    ]);
  });

  describe('health', () => {
    async function reportOf(source, channel = 2) {
      const reports = await hear(healthTopic(), (report) => report.channel === channel);
      await run({ source, icd });
      return (await reports(1))[0].value;
    }

    it('has counts, rates, errors and load in recorded time, and the terminals that do not answer', async () => {
      const unanswered = { words: [command(9, 'T', 1, 1)], status: TIMED_OUT };
      const toNobody = {
        words: [command(8, 'R', 1, 2), command(5, 'T', 3, 2), status(5), 0, 0],
        status: RT_TO_RT | TIMED_OUT,
      };
      const report = await reportOf(
        recording(
          unanswered,
          toNobody,
          fuel(0, 0, 0x8000),
          other(),
          ...range(100).map((turn) => fuel(0, ((turn + 1) * SECOND) / 10)),
        ),
      );
      expect(report).to.deep.include({
        time: '2024-05-17T12:00:10.000000000Z',
        count: 104,
        rateHz: 10.4,
        errors: { message: 2, timeout: 2 },
        unmatched: 1,
        silentTerminals: [8, 9],
        staleMessages: [],
      });
      // 413 words of 20 µs in 10 s.
      expect(report.busLoadPercent).to.be.closeTo(0.0826, 1e-9);
      const address = { rt: 5, direction: 'transmit', subaddress: 3, errors: { message: 1, timeout: 1 } };
      expect(report.subaddresses[0]).to.deep.equal({ ...address, count: 102, rateHz: 10.2 });
      expect(report.messages).to.deep.equal([
        { ...address, name: 'fuel', count: 100, rateHz: 10, rejected: 1, expectedRateHz: 10, stale: false },
      ]);
    });

    it('names a message that has stopped, or never came', async () => {
      expect((await reportOf(recording(fuel(0), other(SECOND / 2)))).staleMessages).to.deep.equal(['fuel']);
      expect((await reportOf(recording(other(), other(SECOND / 2)))).staleMessages).to.deep.equal(['fuel']);
    });

    it('does not miss a message on one bus while it runs on another', async () => {
      const source = join(recording(other(), other(SECOND)), busPacket([fuel(0, SECOND)], { channel: 3 }));
      expect(await reportOf(source)).to.deep.include({ staleMessages: [], messages: [] });
    });

    it('counts gaps in the input', async () => {
      const { gaps } = await reportOf(join(NOON, numbered(0), Buffer.alloc(5), numbered(3)));
      expect(gaps).to.deep.equal({
        missingPackets: 2,
        overflows: 0,
        damagedPlaces: 1,
        lostDatagrams: 0,
        reconnects: 0,
      });
    });

    it('covers a declared channel that has no traffic', async () => {
      const source = join(setupPacket('R-1\\TK1-1:7;R-1\\CDT-1:1553IN;R-1\\DSI-1:Left;'), recording(other()));
      expect(await reportOf(source, 7)).to.include({ name: 'Left', count: 0, busLoadPercent: 0 });
    });

    it('goes on when the input falls silent, and then shows its messages as stale', async () => {
      const stale = await hear(healthTopic(), ({ staleMessages }) => staleMessages.length > 0);
      const source = new PassThrough();
      source.write(recording(fuel(0)));
      const adapter = await start({ source, icd });
      expect((await stale(1))[0].value).to.deep.include({ staleMessages: ['fuel'], count: 1 });
      await adapter.stop();
    });
  });

  describe('as a component', () => {
    let directory;
    before(() => {
      directory = mkdtempSync(joinPath(tmpdir(), 'longeron-component-'));
      writeFileSync(joinPath(directory, 'flight.c10'), recording(fuel(8)));
      writeFileSync(joinPath(directory, 'aircraft.yaml'), ICD_TEXT);
    });
    after(() => rmSync(directory, { recursive: true }));

    it("reads paths from the config's folder, and publishes nothing until it is started", async () => {
      const lines = [];
      const context = {
        directory,
        signal: new AbortController().signal,
        log: { info: (line) => lines.push(line) },
      };
      const hooks = await component(bus, { source: 'flight.c10', icd: 'aircraft.yaml' }, context);
      const decoded = await hear(icd.topic('fuel'));
      expect(bus.stats().published).to.equal(0);
      await hooks.start();
      await hooks.stop();
      expect((await decoded(1))[0].value.values.mass).to.equal(4);
      expect(lines.at(-1)).to.include('1 transactions, 1 decoded');
    });

    const MISTAKES = [
      [{}, /give a source/],
      [{ source: 'flight.c10', sped: 2 }, /sped is unknown/],
      [{ source: 'flight.c10', speed: 0 }, /speed must be a number above 0, or max/],
      [{ source: 'flight.c10', year: 24 }, /year must be a year of four digits/],
      [{ source: 'flight.c10', delivery: 'always' }, /delivery must be/],
      [{ source: 'flight.c10', transmit: [] }, /transmit needs a device/],
      [{ source: 'flight.c10', icd: 'missing.yaml' }, /missing\.yaml/],
      [{ source: 'missing.c10' }, /cannot read missing\.c10/],
      [{ source: 'tcp://127.0.0.1' }, /needs a host and a port/],
    ];
    for (const [options, message] of MISTAKES) {
      it(`refuses ${JSON.stringify(options)} before it starts`, async () => {
        expect((await failureOf(checkOptions(options, { directory }))).message).to.match(message);
      });
    }
  });
});
