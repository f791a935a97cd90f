import { LongeronError } from '@longeron/core';
import assert from 'node:assert/strict';
import type { BusController, Device, RemoteTerminal, Transfer } from '../device/device.js';
import { BROADCAST_RT, commandWord, rtOf } from '../protocol/command-word.js';
import { MODE_CODES } from '../protocol/mode-codes.js';
import { parseStatusWord } from '../protocol/status-word.js';
import type { Transaction } from '../protocol/transaction.js';
import { Bench, inTime, type DeviceUnderTest, type TestRunner } from './bench.js';

type Test = (title: string, body: (bench: Bench, controller: BusController) => Promise<void>) => void;

const WORDS = [0x1553, 0xa5c3];
const TEST_TIMEOUT_MS = 30_000;

const send = (rt: number, subaddress: number, data = WORDS, bus: Transfer['bus'] = 'A'): Transfer => ({
  bus,
  commands: [commandWord(rt, 'receive', subaddress, data.length)],
  data,
});

const ask = (rt: number, subaddress: number, countOrCode = 2): Transfer => ({
  bus: 'A',
  commands: [commandWord(rt, 'transmit', subaddress, countOrCode)],
  data: [],
});

/** What a test compares. Status flags other than the address are the bench's own affair. */
const outline = ({ kind, statuses, data, errors }: Transaction) => ({
  kind,
  answered: statuses.map(rtOf),
  data: [...data],
  errors: [...errors],
});

/**
 * Declares the contract tests for one device. Call it at the top of a test file.
 *
 * @example
 * testDevice({ name: 'Acme', open, channel: 1, roles: ['busController'], peer: { rt: 5, subaddress: 30 }, freeRt: 9 });
 */
export function testDevice(target: DeviceUnderTest): void {
  const { name, channel, roles, peer } = target;
  const runner = target.runner ?? (globalThis as Partial<TestRunner>);
  const controls = roles.includes('busController');
  const refuse = (problem: string) => new LongeronError('INVALID_OPTION', `testDevice ${problem}`);
  if (!runner.describe || !runner.it) throw refuse('found no describe(); run it in mocha, or pass a runner');
  if (controls && !peer) throw refuse('needs a peer for the bus controller to talk to');
  if (!controls && !target.openController)
    throw refuse('needs openController, to make traffic for the device');

  const test: Test = (title, body) =>
    runner.it!(title, async () => {
      const device = await target.open();
      let other: Device | undefined;
      try {
        other = controls ? undefined : await target.openController!();
        await body(new Bench(device), await (other ?? device).busController!(channel));
      } finally {
        await inTime('close() to resolve', Promise.all([device.close(), other?.close()]));
      }
    });

  runner.describe(`${name} conforms`, function (this: { timeout?(ms: number): void } | void) {
    this?.timeout?.(TEST_TIMEOUT_MS);
    monitorTests(test, target);
    if (controls) controllerTests(test, target, peer!);
    if (roles.includes('remoteTerminal')) terminalTests(test, target);
  });
}

function monitorTests(test: Test, { channel, roles, freeRt }: DeviceUnderTest): void {
  test('lists the channel, and has just the roles that it claims', ({ device }) => {
    assert.ok(Array.isArray(device.channels.get(channel)), `channels has no names for channel ${channel}`);
    for (const role of ['busController', 'remoteTerminal'] as const) {
      assert.equal(typeof device[role] === 'function', roles.includes(role), `roles is wrong about ${role}`);
    }
    return Promise.resolve();
  });

  test('monitors from the moment that it opens: each transaction once, in order, on either bus', async (bench, controller) => {
    const transfers = [send(BROADCAST_RT, 1, [1]), send(BROADCAST_RT, 1, [2], 'B'), send(freeRt, 1, [3])];
    let last: Transaction | undefined;
    for (const transfer of transfers) last = await controller.transfer(transfer);
    await bench.readUntil(last!);
    const ours = bench.seen.filter((seen) =>
      transfers.some(({ commands }) => commands[0] === seen.commands[0]),
    );
    assert.deepEqual(
      ours.map((seen) => ({
        channel: seen.channel,
        bus: seen.bus,
        commands: seen.commands,
        data: seen.data,
      })),
      transfers.map((transfer) => ({ channel, ...transfer })),
    );
    const times = ours.map(({ time }) => time);
    for (const time of times) assert.match(time, /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{9}Z$/);
    assert.deepEqual(times, [...new Set(times)].sort(), 'times must rise');
  });

  test('ends a monitor that is waiting when it closes, and can close twice', async (bench) => {
    const ended = bench.readToEnd();
    await inTime('the monitor to end', Promise.all([ended, bench.device.close()]));
    await inTime('a second close() to resolve', bench.device.close());
  });
}

function controllerTests(
  test: Test,
  target: DeviceUnderTest,
  peer: NonNullable<DeviceUnderTest['peer']>,
): void {
  const { rt, subaddress } = peer;

  test('sends words to a terminal on the bus that it is told to use', async (_, controller) => {
    for (const bus of ['A', 'B'] as const) {
      const done = await controller.transfer(send(rt, subaddress, WORDS, bus));
      assert.deepEqual(outline(done), { kind: 'bc-to-rt', answered: [rt], data: WORDS, errors: [] });
      assert.equal(done.bus, bus);
    }
  });

  test('fetches words from a terminal', async (_, controller) => {
    const done = outline(await controller.transfer(ask(rt, subaddress)));
    assert.deepEqual(
      { ...done, data: done.data.length },
      { kind: 'rt-to-bc', answered: [rt], data: 2, errors: [] },
    );
  });

  test('sends a mode code', async (_, controller) => {
    const done = await controller.transfer(ask(rt, 0, MODE_CODES['transmit-status']));
    assert.deepEqual(outline(done), { kind: 'mode', answered: [rt], data: [], errors: [] });
  });

  test('broadcasts, and waits for no status', async (_, controller) => {
    const done = await controller.transfer(send(BROADCAST_RT, subaddress));
    assert.deepEqual(outline(done), { kind: 'bc-to-rt', answered: [], data: WORDS, errors: [] });
  });

  test('runs an RT-to-RT transfer', async (_, controller) => {
    const commands = [...send(BROADCAST_RT, subaddress).commands, ...ask(rt, subaddress).commands];
    const done = await controller.transfer({ bus: 'A', commands, data: [] });
    assert.deepEqual(done.commands, commands);
    assert.deepEqual(
      { ...outline(done), data: done.data.length },
      { kind: 'rt-to-rt', answered: [rt], data: 2, errors: [] },
    );
  });

  test('resolves to a time-out when nobody answers, and never retries', async (bench, controller) => {
    const done = await controller.transfer(send(target.freeRt, 1));
    assert.ok(done.errors.includes('timeout'), 'errors must have timeout');
    assert.deepEqual(done.statuses, []);
    await bench.readUntil(await controller.transfer(send(rt, subaddress)));
    assert.equal(bench.seen.filter((seen) => seen.rt === target.freeRt).length, 1);
  });

  test('transmits nothing but what it is given', async (bench, controller) => {
    const transfers = [
      send(BROADCAST_RT, subaddress),
      ask(rt, subaddress),
      send(rt, subaddress, [0xcafe, 0xf00d]),
    ];
    let last: Transaction | undefined;
    for (const transfer of transfers) last = await controller.transfer(transfer);
    await bench.readUntil(last!);
    const commands = bench.seen
      .filter(({ channel }) => channel === target.channel)
      .map((seen) => seen.commands);
    const first = commands.findLastIndex(([command]) => command === transfers[0]!.commands[0]);
    assert.deepEqual(
      commands.slice(first),
      transfers.map((transfer) => transfer.commands),
    );
  });

  test('settles a transfer that close interrupts, and rejects one after it', async ({
    device,
  }, controller) => {
    const interrupted = Promise.allSettled([controller.transfer(ask(rt, subaddress))]);
    await inTime('the transfer to settle', Promise.all([interrupted, device.close()]));
    await inTime('the rejection', assert.rejects(controller.transfer(ask(rt, subaddress))));
  });
}

function terminalTests(test: Test, { channel, freeRt: rt }: DeviceUnderTest): void {
  const play = ({ device }: Bench): Promise<RemoteTerminal> =>
    device.remoteTerminal!(channel, rt, { receive: [1], transmit: [2] });
  const assertBusy = (done: Transaction): void => {
    assert.deepEqual(outline(done), { kind: 'rt-to-bc', answered: [rt], data: [], errors: [] });
    assert.ok(parseStatusWord(done.statuses[0]!).busy, 'the status must have the busy flag');
  };

  test('answers as a terminal only once it is asked to be one', async (bench, controller) => {
    assert.deepEqual((await controller.transfer(send(rt, 1))).statuses, []);
    await play(bench);
    assert.deepEqual((await controller.transfer(send(rt, 1))).statuses.map(rtOf), [rt]);
  });

  test('shows what its terminal receives in the monitor', async (bench, controller) => {
    await play(bench);
    const done = await controller.transfer(send(rt, 1));
    assert.deepEqual(outline(done), { kind: 'bc-to-rt', answered: [rt], data: WORDS, errors: [] });
    await bench.readUntil(done);
  });

  test('answers busy while it has no words, and else with the latest, as often as asked', async (bench, controller) => {
    const terminal = await play(bench);
    assertBusy(await controller.transfer(ask(rt, 2)));
    await terminal.setData(2, [1, 2]);
    await terminal.setData(2, WORDS);
    for (let times = 0; times < 2; times++) {
      const done = await controller.transfer(ask(rt, 2));
      assert.deepEqual(outline(done), { kind: 'rt-to-bc', answered: [rt], data: WORDS, errors: [] });
    }
    await terminal.setData(2, undefined);
    assertBusy(await controller.transfer(ask(rt, 2)));
  });

  test('neither sends nor accepts data on a subaddress that it was not given', async (bench, controller) => {
    await (await play(bench)).setData(2, WORDS);
    for (const transfer of [ask(rt, 1), ask(rt, 3), send(rt, 2)]) {
      const { statuses, data } = await controller.transfer(transfer);
      assert.deepEqual(data, transfer.data);
      assert.ok(
        statuses.every((status) => parseStatusWord(status).messageError),
        'it may only answer with a message error',
      );
    }
  });
}
