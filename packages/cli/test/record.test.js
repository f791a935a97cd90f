import { bytes, connect, encryption, json, protobuf, text, topic } from '@longeron/core';
import { McapIndexedReader, TempBuffer } from '@mcap/core';
import { expect } from 'chai';
import { readFile } from 'node:fs/promises';
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { firstValueFrom, take, toArray } from 'rxjs';
import { z } from 'zod';
import { startMosquitto, startNats } from '../../../test/support/brokers.js';
import { commandPath, runCommand, startCommand, stopCommands } from '../../../test/support/command.js';
import { startProcess } from '../../../test/support/program.js';
import { parseMoment } from '../dist/replay/moment.js';
import { useScratch } from './scratch.js';

/** fix/a at 0, 1, 2 and 3 s after 2026-03-01T12:00:00Z, with that number as its altitude, and a note 0.5 s after each. */
const FIXTURE = fileURLToPath(new URL('fixtures/v1/recording.mcap', import.meta.url));
const fix = protobuf({
  encoding: 'protobuf',
  type: 'nav.Fix',
  messages: { 'nav.Fix': [{ name: 'Höhe', number: 1, type: 'sint32' }] },
});

describe('record and replay', () => {
  const scratch = useScratch();
  const brokers = {};
  const buses = [];
  before(async () => ([brokers.MQTT, brokers.NATS] = await Promise.all([startMosquitto(), startNats()])));
  after(() => Promise.all(Object.values(brokers).map((broker) => broker.dispose())));
  afterEach(() => Promise.all([stopCommands(), ...buses.splice(0).map((bus) => bus.close())]));

  async function open(broker, options) {
    buses.push(await connect({ url: broker.url, ...options }));
    return buses.at(-1);
  }

  async function start(broker, ...args) {
    const command = startCommand([...args, '--url', broker.url]);
    await command.listening();
    return command;
  }

  async function replayed(bus, broker, heard, count, ...args) {
    const messages = firstValueFrom(bus.observe(heard).pipe(take(count), toArray()));
    await bus.flush();
    const { status, stderr } = await runCommand(['replay', ...args, '--url', broker.url]);
    expect(status, stderr).to.equal(0);
    return { messages: await messages, stderr };
  }

  for (const [from, to] of [
    ['MQTT', 'NATS'],
    ['NATS', 'MQTT'],
  ]) {
    it(`carries topics, headers and schemas from ${from} to ${to}`, async () => {
      const out = scratch.path('flight.mcap');
      const startedAt = BigInt(Date.now()) * 1_000_000n;
      const [recorder, sub] = await Promise.all([
        start(brokers[from], 'record', '#', '--out', out),
        start(brokers[to], 'sub', '#', '--count', '3'),
      ]);
      const bus = await open(brokers[from]);
      await bus.publish(
        topic('fix/{tail}', fix).with({ tail: 'a/b.c' }),
        { Höhe: -2 },
        { headers: { by: 'é' } },
      );
      await bus.publish(topic('alert', json(z.object({ level: z.number() }))), { level: 3 });
      await bus.publish(topic('blob', bytes()), Buffer.from('hi'));
      await bus.close();
      expect(await recorder.stop('SIGINT')).to.include({ status: 0 });

      const file = await McapIndexedReader.Initialize({ readable: new TempBuffer(await readFile(out)) });
      expect([...file.schemasById.values()].map(({ encoding }) => encoding)).to.deep.equal([
        'protobuf',
        'jsonschema',
      ]);
      expect(file.statistics.messageCount).to.equal(3n);
      expect(Number(file.statistics.messageStartTime - startedAt)).to.be.within(0, 30e9);

      await runCommand(['replay', out, '--speed', 'max', '--url', brokers[to].url]);
      expect((await sub.exited).stdout.split('\n')).to.deep.equal([
        '{"topic":"fix/a%2Fb.c","value":{"Höhe":-2},"headers":{"by":"é"}}',
        '{"topic":"alert","value":{"level":3}}',
        '{"topic":"blob","value":"aGk=","encoding":"base64"}',
        '',
      ]);
    });
  }

  it('replays a version 1 file by topic and time, no faster than asked', async () => {
    const bus = await open(brokers.NATS);
    const times = [];
    await bus.listen(topic('fix/a', fix), () => times.push(performance.now()));
    const range = ['--pattern', 'fix/+', '--from', '1', '--to', '2026-03-01T13:00:03+01:00', '--speed', '4'];
    const { messages, stderr } = await replayed(
      bus,
      brokers.NATS,
      topic('{...all}', fix),
      2,
      FIXTURE,
      ...range,
    );
    expect(messages.map(({ value, headers }) => [value.Höhe, headers.n])).to.deep.equal([
      [1, '1'],
      [2, '2'],
    ]);
    expect(stderr).to.equal('replayed 2 messages\n');
    expect(times[1] - times[0]).to.be.above(50);
  });

  it('replays what it had when it was killed, encrypted messages too', async () => {
    const out = scratch.path('killed.mcap');
    const recorder = await start(brokers.MQTT, 'record', 'secret', '--out', out);
    const bus = await open(brokers.MQTT, {
      middleware: [encryption({ keys: { k: Buffer.alloc(32, 1) }, keyId: 'k' })],
    });
    const secret = topic('secret', text());
    await bus.publish(secret, 'one quiet message');
    while (!(await readFile(out)).includes('application/octet-stream')) await delay(20);
    await recorder.stop('SIGKILL');
    const { messages, stderr } = await replayed(bus, brokers.MQTT, secret, 1, out);
    expect(messages[0].value).to.equal('one quiet message');
    expect(stderr).to.match(/cut off/);
  });

  it('fails when the disk is full, with every acknowledged message in the file', async () => {
    const out = scratch.path('full.mcap');
    const args = [commandPath, 'record', 'big', '--out', out, '--url', brokers.NATS.url, '--at-least-once'];
    const recorder = startProcess('/bin/sh', [
      '-c',
      'ulimit -f 16; exec "$0" "$@"',
      process.execPath,
      ...args,
    ]);
    await recorder.waitFor(/^listening/m);
    const bus = await open(brokers.NATS);
    const big = topic('big', text(), { delivery: 'at-least-once' });
    await bus.publish(big, 'this one fits');
    while (!(await readFile(out)).includes('this one fits')) await delay(20);
    await bus.publish(big, 'x'.repeat(100_000));
    const { status, stderr } = await recorder.exited;
    expect(status).to.equal(1);
    expect(stderr).to.match(/cannot write .*full.mcap/);
    const replay = await replayed(bus, brokers.NATS, big, 1, out, '--at-least-once');
    expect(replay.messages[0].value).to.equal('this one fits');
  });

  it('never overwrites a file unasked', async () => {
    const out = await scratch.write('old.mcap', 'precious');
    const { status, stderr } = await runCommand(['record', '#', '--out', out, '--url', brokers.NATS.url]);
    expect(status).to.equal(1);
    expect(stderr).to.include('--force');
    expect(await readFile(out, 'utf8')).to.equal('precious');
  });

  it('takes times to the nanosecond, and does not guess their zone', () => {
    expect(parseMoment('1970-01-01T01:00:02.000000003+01:00')).to.deep.equal({
      nanoseconds: 2_000_000_003n,
      relative: false,
    });
    for (const time of ['2026-03-01T12:00:00', '2026-02-30T12:00:00Z', '-1'])
      expect(() => parseMoment(time)).to.throw('zone');
  });
});
