import { LongeronError } from '@longeron/core';
import { is, type Rule } from '@longeron/core/internal';
import type { Device } from '../device/device.js';
import { Matcher } from '../icd/matcher.js';
import type { Icd } from '../icd/icd.js';
import type { MessageDefinition } from '../icd/model.js';
import { BROADCAST_RT } from '../protocol/command-word.js';
import { suitsTerminal } from './definitions.js';

/** What the adapter may transmit on one channel. Messages are named one by one, as in the ICD. */
export interface TransmitOptions {
  /** The channel's id, or one of its names. */
  readonly channel: number | string;
  /** The messages that it sends or fetches on request, as the channel's bus controller. */
  readonly busController?: readonly string[];
  /** The messages in which it plays the terminal. */
  readonly remoteTerminal?: readonly string[];
  /** How long a terminal answers with published values before it answers busy. Default: until the next ones. */
  readonly maxAgeMs?: number;
}

/** One channel's `TransmitOptions`, checked against the ICD and the device. */
export interface Permission {
  readonly channel: number;
  readonly busController: readonly MessageDefinition[];
  readonly remoteTerminal: readonly MessageDefinition[];
  readonly maxAgeMs: number | undefined;
}

const ROLE_NAMES = { busController: 'a bus controller', remoteTerminal: 'a remote terminal' };

function refuse(problem: string): never {
  throw new LongeronError('INVALID_OPTION', `transmit: ${problem}`);
}

const names: Rule = (value, path) =>
  Array.isArray(value) && value.every((name) => typeof name === 'string')
    ? undefined
    : `${path} must be a list of message names`;

const entryRule = is.shape({
  channel: (value, path) => (typeof value === 'number' ? undefined : is.text(value, path)),
  busController: names,
  remoteTerminal: names,
  maxAgeMs: (value, path) => is.count(value, path) ?? is.milliseconds(value, path),
});

/** Checks all that does not depend on the device. */
export function checkTransmit(transmit: readonly TransmitOptions[], icd: Icd | undefined): void {
  for (const [index, options] of transmit.entries()) {
    const problem = entryRule(options, `transmit[${index}]`);
    if (problem) throw new LongeronError('INVALID_OPTION', problem);
    if (options.channel === undefined) refuse('each entry needs the channel on which it allows its messages');
    if (!icd) refuse('it needs an icd, which defines the messages that it names');
    for (const name of options.busController ?? []) {
      const { rt, direction } = icd.message(name);
      if (rt === BROADCAST_RT && direction === 'transmit')
        refuse(`${name} asks every terminal to transmit at once`);
    }
    for (const name of options.remoteTerminal ?? []) {
      if (suitsTerminal(icd.message(name))) continue;
      refuse(`${name} is a broadcast or a mode code, which remoteTerminal does not take`);
    }
  }
}

/** Checks all of the config before any role is taken, so that a mistake in it leaves the bus untouched. */
export function permissionsOf(
  transmit: readonly TransmitOptions[],
  icd: Icd | undefined,
  device: Device,
): Permission[] {
  checkTransmit(transmit, icd);
  const matcher = new Matcher();
  matcher.setChannelNames(device.channels);
  const seen = new Set<number>();

  return transmit.map((options) => {
    const channel = channelOf(options.channel, device);
    if (seen.has(channel)) refuse(`channel ${channel} is listed twice; put its messages in one entry`);
    seen.add(channel);

    const messagesOf = (role: keyof typeof ROLE_NAMES): MessageDefinition[] =>
      [...new Set(options[role])].map((name) => {
        const message = icd!.message(name);
        if (!device[role]) refuse(`the device cannot be ${ROLE_NAMES[role]}`);
        if (!matcher.appliesTo(message, channel))
          refuse(`the ICD does not put ${name} on channel ${channel}`);
        return message;
      });
    const [busController, remoteTerminal] = [messagesOf('busController'), messagesOf('remoteTerminal')];
    return { channel, busController, remoteTerminal, maxAgeMs: options.maxAgeMs };
  });
}

function channelOf(given: number | string, { channels }: Device): number {
  const matches = [...channels].filter(
    ([id, names]) => String(id) === String(given) || names.includes(String(given)),
  );
  if (matches.length === 1) return matches[0]![0];
  const known = [...channels].map(([id, names]) => (names.length > 0 ? `${id} (${names.join(', ')})` : id));
  const problem = matches.length === 0 ? 'no channel' : 'more than one channel';
  return refuse(`the device has ${problem} ${given}; it has ${known.join(', ')}`);
}
