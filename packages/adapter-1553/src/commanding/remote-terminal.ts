import type { Bus } from '@longeron/core';
import { messageOf } from '@longeron/core/internal';
import type { Device, RemoteTerminal } from '../device/device.js';
import { encodeValues } from '../icd/values/encoder.js';
import type { MessageDefinition } from '../icd/model.js';
import { terminalTopic } from './definitions.js';
import type { Permission } from './permissions.js';
import type { RoleContext } from './role.js';

/**
 * Plays the terminals in one channel's allowed messages. What they receive needs nothing here: the device's
 * monitor sees it, so it is published like any other traffic.
 */
export async function playRemoteTerminals(
  bus: Bus,
  device: Device,
  permission: Permission,
  context: RoleContext,
): Promise<void> {
  const { channel, remoteTerminal: allowed } = permission;
  for (const rt of new Set(allowed.map((message) => message.rt))) {
    const messagesThat = (direction: MessageDefinition['direction']): MessageDefinition[] =>
      allowed.filter((message) => message.rt === rt && message.direction === direction);
    const sent = messagesThat('transmit');
    const subaddresses = { receive: subaddressesOf(messagesThat('receive')), transmit: subaddressesOf(sent) };
    const terminal = await device.remoteTerminal!(channel, rt, subaddresses);
    for (const subaddress of subaddresses.transmit) {
      const layouts = sent.filter((message) => message.subaddress === subaddress);
      await keepFilled(bus, terminal, layouts, permission, context);
    }
  }
}

const subaddressesOf = (messages: readonly MessageDefinition[]): number[] => [
  ...new Set(messages.map((message) => message.subaddress)),
];

/** Keeps one subaddress filled with the latest values published for any of its layouts. */
async function keepFilled(
  bus: Bus,
  terminal: RemoteTerminal,
  layouts: readonly MessageDefinition[],
  { channel, maxAgeMs }: Permission,
  { signal, onWarning }: RoleContext,
): Promise<void> {
  let expiry: NodeJS.Timeout | undefined;
  signal.addEventListener('abort', () => clearTimeout(expiry));

  for (const message of layouts) {
    const warn = (problem: string): void => onWarning(`${message.name} on channel ${channel}: ${problem}`);
    const answerWith = async (words: readonly number[] | undefined): Promise<void> => {
      clearTimeout(expiry);
      if (words && maxAgeMs !== undefined) expiry = setTimeout(giveUp, maxAgeMs);
      await terminal.setData(message.subaddress, words);
    };
    const giveUp = (): void => {
      warn(`no values for ${maxAgeMs} ms, so the terminal answers busy`);
      answerWith(undefined).catch((error) => warn(messageOf(error)));
    };

    await bus.listen(
      terminalTopic(message).with({ channel: String(channel) }),
      async (values, { retained }) => {
        if (retained) return warn('the terminal does not answer with values that the broker had retained');
        await answerWith(encodeValues(message, values));
      },
      { signal },
    );
  }
}
