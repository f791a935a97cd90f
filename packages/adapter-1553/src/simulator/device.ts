import { LongeronError } from '@longeron/core';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Device, DeviceContext, Transfer } from '../device/device.js';
import { TICKS_PER_SECOND } from '../protocol/time.js';
import type { Transaction } from '../protocol/transaction.js';
import type { SimulatedChannel } from './channel.js';
import { deviceSettings } from './settings.js';
import { simulate } from './simulation.js';

const STEP_MS = 5;
const TICKS_PER_MS = TICKS_PER_SECOND / 1000;
const MAX_UNREAD = 100_000;
const MAX_PAUSE_TICKS = 10 * TICKS_PER_SECOND;

/** The simulator as a card: the simulation, kept level with the clock. */
export function simulatorDevice(options: Record<string, unknown>, { icd, onWarning }: DeviceContext): Device {
  const settings = deviceSettings(options);
  const simulation = simulate(icd, settings, Date.now(), onWarning);
  const openedAt = performance.now();
  let now = 0;
  let unread: Transaction[] = [];
  let overrun = 0;
  let closed = false;
  let wake = (): void => {};

  const record = (transactions: readonly Transaction[]): void => {
    for (const transaction of transactions) {
      if (unread.length < MAX_UNREAD) unread.push(transaction);
      else overrun++;
    }
    if (unread.length > 0) wake();
  };

  const catchUp = (): void => {
    const before = now;
    now = Math.round((performance.now() - openedAt) * TICKS_PER_MS);
    if (now - before > MAX_PAUSE_TICKS) {
      onWarning(
        `the simulator left out ${Math.round((now - before) / TICKS_PER_SECOND)} s in which it could not run`,
      );
      for (const channel of simulation.channels.values()) channel.skipTo(now);
    }
    record(simulation.advance(now));
  };
  const timer = setInterval(catchUp, STEP_MS);

  /** Does something to a channel at the present moment, after all that was due before it. */
  const onChannel = <T>(id: number, act: (channel: SimulatedChannel) => T | Promise<T>): Promise<T> =>
    new Promise((resolve) => {
      const channel = simulation.channels.get(id);
      if (closed) throw new LongeronError('CLOSED', 'the simulator is closed');
      if (!channel) throw new LongeronError('INVALID_OPTION', `the simulator has no channel ${id}`);
      catchUp();
      resolve(act(channel));
    });

  const transfer = (id: number, words: Transfer): Promise<Transaction> =>
    onChannel(id, async (channel) => {
      const transaction = channel.run(words, now);
      record([transaction]);
      await sleep(Math.ceil((channel.freeAt - now) / TICKS_PER_MS));
      return transaction;
    });

  return {
    channels: simulation.names,
    async *monitor() {
      while (!closed || unread.length > 0) {
        if (unread.length === 0) await new Promise<void>((resolve) => (wake = resolve));
        if (overrun > 0) onWarning(`the simulator's reader fell behind, and lost ${overrun} transactions`);
        const transactions = unread;
        [unread, overrun] = [[], 0];
        if (transactions.length > 0) yield transactions;
      }
    },
    busController: (id) =>
      onChannel(id, (channel) => {
        // A bus has one controller.
        if (!settings.keepSchedule) channel.stopSchedule();
        return { transfer: (words) => transfer(id, words) };
      }),
    remoteTerminal: (id, rt, subaddresses) =>
      onChannel(id, (channel) => {
        const data = channel.play(rt, subaddresses);
        return {
          setData: (subaddress, words) => onChannel(id, () => void data.set(subaddress, words?.slice())),
        };
      }),
    close() {
      closed = true;
      clearInterval(timer);
      wake();
      return Promise.resolve();
    },
  };
}
