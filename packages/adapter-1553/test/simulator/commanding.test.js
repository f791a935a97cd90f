import {
  checkOptions,
  commandService,
  startAdapter,
  terminalTopic,
  transactionFromWords,
} from '@longeron/adapter-1553';
import { connect, topic } from '@longeron/core';
import { expect } from 'chai';
import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { firstValueFrom, ReplaySubject } from 'rxjs';
import { simulatorDevice } from '../../dist/simulator/device.js';
import { icdOf } from './traffic.js';

const icd = icdOf({
  demand: {
    rt: 5,
    direction: 'receive',
    subaddress: 1,
    fields: { angle: { type: 'int', scale: 0.5 }, mode: { enum: { 1: 'on' } } },
  },
  report: {
    ...{
      rt: 5,
      direction: 'transmit',
      subaddress: 1,
      rate: 200,
      when: { kind: 1 },
      rejectWhen: { failed: true },
    },
    fields: { kind: { bits: 2 }, failed: { type: 'bool' }, level: { bits: 13 } },
  },
  release: { rt: 5, direction: 'receive', subaddress: 2, fields: { station: {} } },
  all: { rt: 31, direction: 'receive', subaddress: 2, fields: { tick: {} } },
  vector: { rt: 5, direction: 'transmit', modeCode: 16, fields: { word: {} } },
  elsewhere: { rt: 6, direction: 'receive', subaddress: 1, channels: [1], fields: { a: {} } },
});
const DEMAND = { angle: -1.5, mode: 'on' };
const serviceOf = (name) => commandService(icd.message(name)).with({ channel: '1' });
const reportValues = terminalTopic(icd.message('report')).with({ channel: '1' });
const failureOf = (promise) => promise.then(expect.fail, ({ code, message }) => `${code}: ${message}`);

describe('commanding', () => {
  let bus;
  let adapter;
  let warnings;
  let buses = 0;
  beforeEach(async () => {
    bus = await connect(`memory://commanding-${buses++}`);
    warnings = new ReplaySubject();
    adapter = undefined;
  });
  afterEach(async () => {
    await adapter?.stop();
    await bus.close();
  });

  async function start(device, allowed) {
    const transmit = allowed && [{ channel: 1, ...allowed }];
    adapter = await startAdapter(bus, { icd, device, transmit, onWarning: (text) => warnings.next(text) });
  }
  const request = (name, more, options) =>
    bus.request(serviceOf(name), { expiresAtMs: Date.now() + 20_000, ...more }, options);
  const nextDecoded = (name) => firstValueFrom(bus.observe(icd.topic(name)));

  /** The simulator, with a list of all that it is asked to do. `answer` may stand in for its transfers. */
  function watchedCard(answer = (transfer, controller) => controller.transfer(transfer)) {
    const device = simulatorDevice({}, { icd, directory: '.', onWarning: expect.fail });
    const asked = [];
    return {
      ...device,
      asked,
      async busController(channel) {
        asked.push('busController');
        const controller = await device.busController(channel);
        return { transfer: (transfer) => (asked.push(transfer), answer(transfer, controller)) };
      },
      remoteTerminal: (...address) => (asked.push(address), device.remoteTerminal(...address)),
    };
  }

  describe('as the bus controller', () => {
    it('sends a message, gives back the status, and publishes it like other traffic', async () => {
      await start({ use: 'simulator' }, { busController: ['demand'] });
      const published = [];
      await bus.listen(icd.topic('demand'), (message) => published.push(message));
      const reply = await request('demand', { values: DEMAND, bus: 'B' });
      expect(reply).to.deep.include({ outcome: 'ok', bus: 'B', data: [0xfffd, 1], errors: [] });
      expect(reply.status).to.include({ rt: 5, busy: false, messageError: false });
      await adapter.stop();
      await bus.close();
      expect(published.at(-1)).to.deep.include({ time: reply.time, values: DEMAND });
    });

    it('fetches values, a mode code, and broadcasts with no status', async () => {
      await start({ use: 'simulator' }, { busController: ['report', 'vector', 'all'] });
      const report = await request('report');
      expect(report.values).to.eql({ kind: 1, failed: false, level: report.data[0] - 0x4000 });
      const vector = await request('vector');
      expect(vector.values).to.eql({ word: vector.data[0] });
      const broadcast = await request('all', { values: { tick: 9 } });
      expect([broadcast.outcome, broadcast.status]).to.eql(['ok', undefined]);
    });

    for (const [outcome, words, errors] of [
      ['timeout', [], ['message', 'timeout']],
      ['busy', [0x2808]],
      ['message-error', [0x2c00]],
      ['bus-error', [0x2800, 0x4001], ['message', 'word']],
      ['bus-error', [0x3000, 0x4001]],
      ['bus-error', [0x2800, 0x4001, 0]],
      ['rejected', [0x2800, 0x6001]],
      ['unmatched', [0x2800, 0x8001]],
    ]) {
      it(`replies ${outcome} and no values when the answer is [${words.map((word) => word.toString(16))}]`, async () => {
        const card = watchedCard(async ({ commands }) =>
          transactionFromWords({ timeNs: 0n, channel: 1, bus: 'A', words: [...commands, ...words], errors }),
        );
        await start(card, { busController: ['report'] });
        const reply = await request('report');
        expect([reply.outcome, reply.values]).to.eql([outcome, undefined]);
        expect(card.asked).to.eql(['busController', { bus: 'A', commands: [0x2c21], data: [] }]);
      });
    }

    it('says that a command is in doubt when the card fails, and carries on', async () => {
      let calls = 0;
      const card = watchedCard((transfer, controller) =>
        calls++ === 0 ? Promise.reject(new Error('unplugged')) : controller.transfer(transfer),
      );
      await start(card, { busController: ['report'] });
      expect(await failureOf(request('report'))).to.match(
        /^DEVICE_FAILED: .* may or may not have sent report: unplugged/,
      );
      expect((await request('report')).outcome).to.equal('ok');
    });
  });

  describe('never transmits', () => {
    it('without transmit in its config', async () => {
      const card = watchedCard();
      await start(card);
      expect(await failureOf(request('demand', { values: DEMAND }, { timeoutMs: 30 }))).to.match(/^TIMEOUT/);
      expect(card.asked).to.eql([]);
    });

    it('a message that the config does not name', async () => {
      const card = watchedCard();
      await start(card, { busController: ['demand'] });
      expect(await failureOf(request('release', { values: { station: 1 } }, { timeoutMs: 30 }))).to.match(
        /^TIMEOUT/,
      );
      expect(card.asked).to.eql(['busController']);
    });

    it('a command that is expired, has no sound expiry, or has values that do not fit', async () => {
      const card = watchedCard();
      await start(card, { busController: ['demand'] });
      const failure = (more) => failureOf(request('demand', { values: DEMAND, ...more }));
      expect(await failure({ expiresAtMs: Date.now() - 1 })).to.match(
        /^COMMAND_EXPIRED: demand was not sent on channel 1/,
      );
      for (const expiresAtMs of [undefined, NaN, Infinity, Date.now() * 1000]) {
        expect(await failure({ expiresAtMs })).to.match(/^INVALID_VALUE: .*expiresAtMs/);
      }
      expect(await failure({ values: { angle: 1 } })).to.include('no value for demand.mode');
      expect(await failure({ values: undefined })).to.include('no value for demand.angle');
      expect(await failure({ values: { ...DEMAND, angle: 20_000 } })).to.include(
        'demand.angle cannot be 20000',
      );
      expect(await failure({ bus: 2 })).to.include('bus must be A or B');
      expect(card.asked).to.eql(['busController']);
    });

    it('a command that expires while it waits its turn', async () => {
      const turn = new ReplaySubject();
      let expiresAtMs = Infinity;
      const card = watchedCard(async (transfer, controller) => {
        turn.next();
        while (Date.now() <= expiresAtMs) await sleep(5);
        return controller.transfer(transfer);
      });
      await start(card, { busController: ['demand', 'report'] });
      const first = request('report');
      await firstValueFrom(turn);
      expiresAtMs = Date.now() + 100;
      const second = failureOf(request('demand', { values: DEMAND, expiresAtMs }));
      expect((await first).outcome).to.equal('ok');
      expect(await second).to.match(/^COMMAND_EXPIRED/);
      expect(card.asked).to.have.length(2);
    });

    it('a command or values that the broker had retained', async () => {
      const retained = ({ pattern, codec }) => topic(pattern, codec, { retain: true }).with({ channel: '1' });
      await bus.publish(retained(serviceOf('demand').topic), {
        expiresAtMs: Date.now() + 20_000,
        values: DEMAND,
      });
      await bus.publish(retained(reportValues), { failed: false, level: 7 });
      await bus.flush();
      const card = watchedCard();
      await start(card, { busController: ['demand', 'report'], remoteTerminal: ['report'] });
      expect((await request('report')).outcome).to.equal('busy');
      expect(card.asked.filter(({ commands }) => commands)).to.have.length(1);
    });

    it('when any of the config is wrong', async () => {
      const good = { channel: 1, busController: ['demand'] };
      for (const [entry, problem] of [
        [{ channel: 1, busController: ['demnad'] }, 'no message "demnad"'],
        [{ channel: 1, busController: ['*'] }, 'no message "*"'],
        [{ channel: 1, busController: true }, 'transmit[1].busController must be a list of message names'],
        [{ channel: 1, controller: ['demand'] }, 'transmit[1].controller is unknown'],
        [{ busController: ['demand'] }, 'each entry needs the channel'],
        [{ channel: 2, busController: ['demand'] }, 'no channel 2; it has 1 (Simulated bus 1)'],
        [{ channel: 'Simulated bus 1' }, 'channel 1 is listed twice'],
        [{ channel: 1, remoteTerminal: ['all'] }, 'all is a broadcast or a mode code'],
      ]) {
        const device = watchedCard();
        expect(await failureOf(startAdapter(bus, { icd, device, transmit: [good, entry] }))).to.include(
          problem,
        );
        expect(device.asked).to.eql([]);
      }
    });

    it('a message on a channel where the ICD does not have it', async () => {
      const device = { ...watchedCard(), channels: new Map([[2, []]]) };
      const transmit = [{ channel: 2, busController: ['elsewhere'] }];
      expect(await failureOf(startAdapter(bus, { icd, device, transmit }))).to.include(
        'does not put elsewhere on channel 2',
      );
    });
  });

  describe('as a remote terminal', () => {
    it('publishes what it receives, and answers the controller with the latest values', async () => {
      const card = watchedCard();
      await start(card, { remoteTerminal: ['demand', 'report'] });
      expect(card.asked).to.eql([[1, 5, { receive: [1], transmit: [1] }]]);
      expect((await nextDecoded('demand')).value.values.mode).to.equal('on');
      for (const level of [7, 8]) {
        await bus.publish(reportValues, { failed: false, level });
        while ((await nextDecoded('report')).value.values.level !== level);
      }
    });

    it('keeps the last good values when new ones do not fit, and reports that', async () => {
      await start({ use: 'simulator' }, { busController: ['report'], remoteTerminal: ['report'] });
      const error = firstValueFrom(bus.errors$);
      await bus.publish(reportValues, { failed: false, level: 7 });
      await bus.publish(reportValues, { failed: false, level: 8192 });
      expect((await error).message).to.include('report.level cannot be 8192');
      expect((await request('report')).values.level).to.equal(7);
    });

    it('answers busy once its values are older than maxAgeMs', async () => {
      await start(
        { use: 'simulator' },
        { busController: ['report'], remoteTerminal: ['report'], maxAgeMs: 20 },
      );
      await bus.publish(reportValues, { failed: false, level: 7 });
      expect(await firstValueFrom(warnings)).to.equal(
        'report on channel 1: no values for 20 ms, so the terminal answers busy',
      );
      expect((await request('report')).outcome).to.equal('busy');
    });
  });

  describe('with a device by config', () => {
    const card = new URL('../fixtures/card.js', import.meta.url);
    let directory;
    before(async () => {
      directory = await mkdtemp(join(tmpdir(), 'longeron-device-'));
      const folder = join(directory, 'node_modules/acme-1553');
      await mkdir(folder, { recursive: true });
      await writeFile(join(folder, 'package.json'), JSON.stringify({ exports: { import: './index.mjs' } }));
      await writeFile(join(folder, 'index.mjs'), `export { default } from ${JSON.stringify(card.href)};`);
      await writeFile(
        join(directory, 'broken.mjs'),
        'export default () => { throw new Error("no board 0"); };',
      );
      await writeFile(join(directory, 'empty.mjs'), 'export default () => ({});');
    });
    after(() => rm(directory, { recursive: true }));

    it('loads a path or a package, and gives it its options', async () => {
      for (const use of [fileURLToPath(card), 'acme-1553']) {
        const decoded = nextDecoded('report');
        await bus.flush();
        await (
          await startAdapter(bus, { icd, directory, device: { use, word: 0x4005 } })
        ).done;
        expect((await decoded).value).to.deep.include({
          channel: 3,
          values: { kind: 1, failed: false, level: 5 },
        });
      }
    });

    it('says why a device does not open, or cannot take a role', async () => {
      const failure = (device, transmit) =>
        failureOf(startAdapter(bus, { icd, directory, device, transmit }));
      expect(await failure({ use: './absent.js' })).to.include('cannot load ./absent.js');
      expect(await failure({ use: './broken.mjs' })).to.equal(
        'DEVICE_FAILED: cannot open the device ./broken.mjs (no board 0)',
      );
      expect(await failure({ use: './empty.mjs' })).to.include('gave no device');
      expect(await failure({})).to.include('device needs use');
      expect(await failure({ use: 'simulator', duration: 1 })).to.include('has no setting duration');
      const transmit = [{ channel: 'Bench', busController: ['demand'] }];
      expect(await failure({ use: 'acme-1553' }, transmit)).to.include(
        'the device cannot be a bus controller',
      );
    });

    it('checks a config without opening the card', async () => {
      await checkOptions({ device: { use: './broken.mjs' } }, { directory });
      const transmit = [{ channel: 1, busController: ['autopilto'] }];
      expect(
        await failureOf(checkOptions({ device: { use: 'simulator' }, transmit }, { directory })),
      ).to.include('autopilot');
    });
  });

  it('keeps the wire format of version 1', () => {
    const hex = (bytes) => Buffer.from(bytes).toString('hex');
    const { topic: requests, replyCodec } = serviceOf('release');
    expect([String(requests), String(reportValues)]).to.eql([
      '1553/command/1/release',
      '1553/terminal/1/report',
    ]);
    // A double, a varint, and an empty message in field 15.
    expect(hex(requests.codec.encode({ expiresAtMs: 2, bus: 'B', values: {} }))).to.equal(
      '090000000000000040' + '1001' + '7a00',
    );
    const reply = replyCodec.decode(
      Buffer.from('0802' + '120154' + '1801' + '220408053001' + '2a0102' + '320107', 'hex'),
    );
    expect(reply).to.deep.include({ outcome: 'busy', time: 'T', bus: 'B', errors: ['timeout'], data: [7] });
    expect(Object.entries(reply.status).filter(([, value]) => value)).to.eql([
      ['rt', 5],
      ['busy', true],
    ]);
  });
});
