import { commandFor, commandsFor } from '../commanding/commands.js';
import type { MessageDefinition } from '../icd/model.js';
import { BROADCAST_RT, commandWord, rtOf, wordCountOf } from '../protocol/command-word.js';
import { MODE_CODES } from '../protocol/mode-codes.js';
import { TICKS_PER_SECOND } from '../protocol/time.js';
import type { Settings } from './settings.js';
import { MESSAGE_GAP_TICKS, responseTicks, WORD_TICKS } from './timing.js';

/** A transfer that the simulated controller repeats. */
export interface Planned {
  readonly commands: readonly number[];
  readonly rateHz: number;
  /** Absent for the controller's own mode codes. */
  readonly message?: MessageDefinition;
}

/** The addresses of the terminals that take part in these messages. */
export function terminalsOf(messages: readonly MessageDefinition[]): number[] {
  const addresses = new Set(messages.flatMap(commandsFor).map(rtOf));
  addresses.delete(BROADCAST_RT);
  return [...addresses].sort((a, b) => a - b);
}

/** What the controller of a channel with these messages runs. */
export function planOf(messages: readonly MessageDefinition[], settings: Settings): Planned[] {
  const addressOf = ({ rt, subaddress }: { rt: number; subaddress: number }): string => `${rt}/${subaddress}`;
  const fedByTerminals = new Set(messages.flatMap(({ receiver }) => (receiver ? addressOf(receiver) : [])));
  // Another terminal's words already make such a message, unless it takes only words of its own kind.
  const isFed = (message: MessageDefinition): boolean =>
    message.direction === 'receive' && message.when.length === 0 && fedByTerminals.has(addressOf(message));
  const planned = messages
    .filter((message) => !isFed(message))
    .map((message) => ({
      commands: commandsFor(message),
      rateHz: message.rateHz ?? settings.defaultRateHz,
      message,
    }));
  return settings.modeCodes ? [...planned, ...housekeeping(messages)] : planned;
}

/** Each second, one mode code in each of their five formats. The terminals take turns. */
function housekeeping(messages: readonly MessageDefinition[]): Planned[] {
  const terminals = terminalsOf(messages);
  const mode = (rt: number, direction: MessageDefinition['direction'], name: keyof typeof MODE_CODES) => ({
    commands: [commandWord(rt, direction, 0, MODE_CODES[name])],
    rateHz: rt === BROADCAST_RT ? 1 : 1 / terminals.length,
  });
  const described = new Set(messages.map(commandFor));
  return [
    mode(BROADCAST_RT, 'transmit', 'synchronize'),
    mode(BROADCAST_RT, 'receive', 'synchronize-with-data'),
    ...terminals.flatMap((rt) => [
      mode(rt, 'transmit', 'transmit-status'),
      mode(rt, 'transmit', 'transmit-built-in-test-word'),
      mode(rt, 'receive', 'synchronize-with-data'),
    ]),
  ].filter(({ commands }) => !described.has(commands[0]!));
}

/** The share of the bus's time that a plan needs. Over 1, it does not fit. */
export function loadOf(plan: readonly Planned[]): number {
  let ticksEachSecond = 0;
  for (const { commands, rateHz } of plan) {
    const answering = commands.map(rtOf).filter((rt) => rt !== BROADCAST_RT);
    const words = commands.length + answering.length + wordCountOf(commands[0]!);
    const waits = answering.reduce((sum, rt) => sum + responseTicks(rt), MESSAGE_GAP_TICKS);
    ticksEachSecond += rateHz * (words * WORD_TICKS + waits);
  }
  return ticksEachSecond / TICKS_PER_SECOND;
}
