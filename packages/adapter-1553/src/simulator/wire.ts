import type { Transfer } from '../device/device.js';
import { BROADCAST_RT, isTransmit, rtOf } from '../protocol/command-word.js';
import { NO_ERRORS } from '../protocol/formats.js';
import type { TransactionError } from '../protocol/transaction.js';
import type { Random } from './random.js';
import type { Faults } from './settings.js';
import type { Answer, Reaction, Terminal } from './terminal.js';
import { responseTicks, TIMEOUT_TICKS, WORD_TICKS } from './timing.js';

/** What a monitor would see of one transfer. */
export interface Exchange {
  readonly words: readonly number[];
  readonly errors: readonly TransactionError[];
  /** How long it held the bus. */
  readonly ticks: number;
}

/** Asks the equipment behind a terminal what it makes of a command word. */
export type React = (rt: number, command: number) => Reaction;

type Fault = keyof Faults | undefined;

/** One dual-redundant bus with its terminals. It plays out transfers in any of the ten formats. */
export class Wire {
  readonly #terminals: ReadonlyMap<number, Terminal>;
  readonly #faults: Faults;
  readonly #random: Random;

  constructor(terminals: ReadonlyMap<number, Terminal>, faults: Faults, random: Random) {
    this.#terminals = terminals;
    this.#faults = faults;
    this.#random = random;
  }

  play({ bus, commands, data }: Transfer, react: React): Exchange {
    const fault = this.#drawFault();
    const words = [...commands];
    const sending = commands.find(isTransmit);
    const receiving = commands.find((command) => !isTransmit(command));
    let waitedTicks = 0;
    let timedOut = false;

    /** Lets the addressed terminals act, and gives the data that came of it. */
    const address = (command: number, act: (terminal: Terminal) => Answer | void): readonly number[] => {
      const rt = rtOf(command);
      if (rt === BROADCAST_RT) {
        const sender = sending === undefined ? undefined : rtOf(sending);
        for (const terminal of this.#terminals.values()) if (terminal.rt !== sender) act(terminal);
        return [];
      }
      const terminal = fault === 'noResponse' ? undefined : this.#terminals.get(rt);
      const answer = terminal && act(terminal);
      if (!answer) timedOut = true;
      waitedTicks += answer ? responseTicks(rt) : TIMEOUT_TICKS;
      if (answer) words.push(answer.status);
      return answer ? answer.data : [];
    };
    const obey = (command: number) => (terminal: Terminal) => {
      const reaction = react(terminal.rt, command);
      return terminal.answer(
        command,
        bus,
        fault === 'busy' && typeof reaction !== 'string' ? 'busy' : reaction,
      );
    };

    const sent = sending === undefined ? data : address(sending, obey(sending));
    const damaged = fault === 'wordError' && sent.length > 0;
    words.push(...(damaged ? this.#flipOneBit(sent) : sent));
    if (receiving !== undefined) {
      const spoilt = damaged || (sending !== undefined && sent.length === 0);
      address(receiving, spoilt ? (terminal) => terminal.discard(receiving) : obey(receiving));
    }
    return { words, errors: errorsOf(timedOut, damaged), ticks: words.length * WORD_TICKS + waitedTicks };
  }

  #drawFault(): Fault {
    const { noResponse, busy, wordError } = this.#faults;
    const draw = this.#random();
    if (draw < noResponse) return 'noResponse';
    if (draw < noResponse + busy) return 'busy';
    return draw < noResponse + busy + wordError ? 'wordError' : undefined;
  }

  /** One wrong bit, which is what a word's parity catches. */
  #flipOneBit(words: readonly number[]): number[] {
    const bit = Math.floor(this.#random() * words.length * 16);
    return words.with(bit >> 4, words[bit >> 4]! ^ (1 << (bit & 15)));
  }
}

function errorsOf(timedOut: boolean, damaged: boolean): readonly TransactionError[] {
  if (timedOut) return damaged ? ['message', 'timeout', 'word'] : ['message', 'timeout'];
  return damaged ? ['message', 'word'] : NO_ERRORS;
}
