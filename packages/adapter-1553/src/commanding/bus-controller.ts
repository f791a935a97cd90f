import { LongeronError, type Bus, type Message } from '@longeron/core';
import { messageOf } from '@longeron/core/internal';
import type { BusController, Transfer } from '../device/device.js';
import { encodeValues } from '../icd/values/encoder.js';
import type { MessageDefinition } from '../icd/model.js';
import { commandsFor } from './commands.js';
import { commandService, type CommandReply, type CommandRequest } from './definitions.js';
import type { Permission } from './permissions.js';
import { replyOf } from './reply.js';
import type { RoleContext } from './role.js';

/** An expiry further off than this is a mistake of units, and would never protect anything. */
const MAX_LIFE_MS = 3_600_000;

/** Serves the allowed messages of one channel, one transfer at a time, in the order of their arrival. */
export async function serveBusController(
  bus: Bus,
  controller: BusController,
  { channel, busController: messages }: Permission,
  { signal, onWarning }: RoleContext,
): Promise<void> {
  let previous: Promise<unknown> = Promise.resolve();

  const command = (
    message: MessageDefinition,
    request: Message<CommandRequest, 'channel'>,
  ): Promise<CommandReply> => {
    const notSent = (code: string, reason: string): LongeronError => {
      const text = `${message.name} was not sent on channel ${channel}: ${reason}`;
      onWarning(text);
      return new LongeronError(code, text, { topic: request.topic });
    };
    if (request.retained) throw notSent('MESSAGE_REFUSED', 'the broker had retained the command');
    let transfer: Transfer;
    try {
      transfer = transferOf(message, request.value);
    } catch (error) {
      throw notSent('INVALID_VALUE', messageOf(error));
    }

    const done = previous.then(async () => {
      // Nothing may wait between these checks and the transfer.
      const lateMs = Date.now() - request.value.expiresAtMs;
      if (lateMs >= 0) throw notSent('COMMAND_EXPIRED', `it expired ${Math.round(lateMs)} ms ago`);
      if (signal.aborted) throw notSent('CLOSED', 'the adapter is stopping');
      try {
        return replyOf(message, await controller.transfer(transfer));
      } catch (cause) {
        const text = `the device failed, and may or may not have sent ${message.name}: ${messageOf(cause)}`;
        onWarning(text);
        throw new LongeronError('DEVICE_FAILED', text, { cause, topic: request.topic });
      }
    });
    previous = done.catch(() => {});
    return done;
  };

  await Promise.all(
    messages.map((message) => {
      const service = commandService(message).with({ channel: String(channel) });
      return bus.serve(service, (_, request) => command(message, request), { signal });
    }),
  );
}

function transferOf(
  message: MessageDefinition,
  { expiresAtMs, bus = 'A', values }: CommandRequest,
): Transfer {
  if (!(expiresAtMs > 0 && expiresAtMs <= Date.now() + MAX_LIFE_MS)) {
    const example = `such as ${Date.now() + 60_000} for a minute from now`;
    throw new Error(`it needs expiresAtMs, in milliseconds since 1970 and at most an hour ahead, ${example}`);
  }
  if (bus !== 'A' && bus !== 'B') throw new Error('its bus must be A or B');
  const data = message.direction === 'receive' ? encodeValues(message, values ?? {}) : [];
  return { bus, commands: commandsFor(message), data };
}
