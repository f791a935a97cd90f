import { commandFor } from '../commanding/commands.js';
import type { Subaddresses, Transfer } from '../device/device.js';
import type { MessageDefinition } from '../icd/model.js';
import { isTransmit, parseCommandWord, rtOf, wordCountOf } from '../protocol/command-word.js';
import { transactionOf } from '../protocol/formats.js';
import { TICKS_PER_SECOND } from '../protocol/time.js';
import type { Transaction } from '../protocol/transaction.js';
import { terminalsOf, type Planned } from './plan.js';
import { seededRandom } from './random.js';
import { Schedule } from './schedule.js';
import type { Faults, Settings } from './settings.js';
import { standardModeReaction, Terminal, type Reaction } from './terminal.js';
import { MESSAGE_GAP_TICKS } from './timing.js';
import { Wire } from './wire.js';

/** Gives a message's data words at a time since the start. */
export type WordsAt = (message: MessageDefinition, seconds: number) => readonly number[];

/** What one channel is made of. */
export interface ChannelParts {
  readonly id: number;
  readonly messages: readonly MessageDefinition[];
  readonly plan: readonly Planned[];
  readonly settings: Settings;
  readonly faults: Faults;
  readonly wordsAt: WordsAt;
  readonly timeAt: (ticks: number) => string;
}

/** A terminal that the simulator's user plays, with its words by subaddress. */
interface PlayedTerminal extends Subaddresses {
  readonly words: Map<number, readonly number[] | undefined>;
}

/** One channel in simulated time, in ticks since the start: its controller, its terminals and the wire between. */
export class SimulatedChannel {
  readonly #parts: ChannelParts;
  readonly #terminals = new Map<number, Terminal>();
  readonly #played = new Map<number, PlayedTerminal>();
  readonly #wire: Wire;
  #schedule: Schedule<Planned>;
  #freeAt = 0;
  #requests = 0;

  constructor(parts: ChannelParts) {
    const { id, messages, plan, settings, faults } = parts;
    this.#parts = parts;
    this.#schedule = new Schedule(plan);
    for (const rt of terminalsOf(messages)) {
      if (!settings.silent.includes(rt)) this.#terminals.set(rt, new Terminal(rt));
    }
    this.#wire = new Wire(this.#terminals, faults, seededRandom(settings.seed, `faults ${id}`));
  }

  /** When the next transfer can begin. */
  get freeAt(): number {
    return this.#freeAt;
  }

  /** Runs the scheduled transfers that begin before `until`. One that fails on bus A is tried again on B. */
  advance(until: number): Transaction[] {
    const transactions: Transaction[] = [];
    while (this.#freeAt < until) {
      const next = this.#schedule.take(until);
      if (!next) break;
      const { commands, message } = next.item;
      if (!message && this.#played.has(rtOf(commands[0]!))) continue;
      const start = Math.max(next.due, this.#freeAt);
      const data = this.#controllerData(next.item, start);
      const onA = this.run({ bus: 'A', commands, data }, start, message);
      transactions.push(onA);
      if (controllerSawFailure(onA))
        transactions.push(this.run({ bus: 'B', commands, data }, start, message));
    }
    return transactions;
  }

  /** Runs one transfer at this time, or as soon after as the bus is free. */
  run(transfer: Transfer, earliest: number, scheduled?: MessageDefinition): Transaction {
    const start = Math.max(earliest, this.#freeAt);
    const { words, errors, ticks } = this.#wire.play(transfer, (rt, command) => {
      const played = this.#played.get(rt);
      return played ? playedReaction(played, command) : this.#simulatedReaction(command, start, scheduled);
    });
    this.#freeAt = start + ticks + MESSAGE_GAP_TICKS;
    const { id, timeAt } = this.#parts;
    return transactionOf(timeAt(start), id, transfer.bus, transfer.commands.length === 2, errors, words);
  }

  skipTo(ticks: number): void {
    this.#schedule.skipTo(ticks);
  }

  stopSchedule(): void {
    this.#schedule = new Schedule([]);
  }

  /** Puts the user's terminal in the place of the simulated one, and gives its words by subaddress to fill. */
  play(rt: number, subaddresses: Subaddresses): PlayedTerminal['words'] {
    const played = { ...subaddresses, words: new Map<number, readonly number[] | undefined>() };
    this.#played.set(rt, played);
    this.#terminals.set(rt, new Terminal(rt));
    return played.words;
  }

  #controllerData({ commands, message }: Planned, ticks: number): readonly number[] {
    if (commands.some(isTransmit) || wordCountOf(commands[0]!) === 0) return [];
    const seconds = ticks / TICKS_PER_SECOND;
    // The word of "synchronize with data" is the count of seconds.
    return message ? this.#parts.wordsAt(message, seconds) : [Math.floor(seconds) & 0xffff];
  }

  #simulatedReaction(word: number, ticks: number, scheduled: MessageDefinition | undefined): Reaction {
    const command = parseCommandWord(word);
    const message = command.direction === 'transmit' ? (scheduled ?? this.#askedFor(word)) : undefined;
    if (message) return this.#parts.wordsAt(message, ticks / TICKS_PER_SECOND);
    if (command.modeCode !== undefined && !scheduled) return standardModeReaction(command);
    return command.direction === 'receive' ? [] : 'illegal';
  }

  /** The layouts of one subaddress take turns, among those with the commanded word count if there are any. */
  #askedFor(word: number): MessageDefinition | undefined {
    const { rt, subaddress, modeCode } = parseCommandWord(word);
    const layouts = this.#parts.messages.filter(
      (message) =>
        message.rt === rt &&
        message.direction === 'transmit' &&
        (modeCode === undefined ? message.subaddress === subaddress : message.modeCode === modeCode),
    );
    const exact = layouts.filter((message) => commandFor(message) === word);
    const choices = exact.length > 0 ? exact : layouts;
    return choices.length > 1 ? choices[this.#requests++ % choices.length] : choices[0];
  }
}

function playedReaction(played: PlayedTerminal, word: number): Reaction {
  const { direction, subaddress } = parseCommandWord(word);
  if (!played[direction].includes(subaddress)) return 'silent';
  return direction === 'receive' ? [] : (played.words.get(subaddress) ?? 'busy');
}

/** Nobody answers what the controller broadcasts, so it cannot learn that a word arrived damaged. */
function controllerSawFailure({ errors, statuses }: Transaction): boolean {
  return errors.includes('timeout') || (errors.length > 0 && statuses.length > 0);
}
