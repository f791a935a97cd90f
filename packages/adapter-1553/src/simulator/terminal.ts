import { BROADCAST_RT, parseCommandWord, type CommandWord } from '../protocol/command-word.js';
import { MODE_CODES, modeCodeName } from '../protocol/mode-codes.js';
import { STATUS_BITS, statusWord } from '../protocol/status-word.js';
import type { Transaction } from '../protocol/transaction.js';

type BusName = Transaction['bus'];

/** What the equipment behind a terminal makes of a command: its data (none, if it receives), or why it has none. */
export type Reaction = readonly number[] | 'busy' | 'illegal' | 'silent';

/** What a terminal puts on the bus. */
export interface Answer {
  readonly status: number;
  readonly data: readonly number[];
}

const RECEIVE_MODE_CODES: readonly number[] = [
  MODE_CODES['synchronize-with-data'],
  MODE_CODES['selected-transmitter-shutdown'],
  MODE_CODES['override-selected-transmitter-shutdown'],
];

/** The reaction to a mode code of a terminal that has nothing to report. */
export function standardModeReaction({ modeCode = -1, direction }: CommandWord): Reaction {
  const expected = RECEIVE_MODE_CODES.includes(modeCode) ? 'receive' : 'transmit';
  if (modeCodeName(modeCode) === undefined || direction !== expected) return 'illegal';
  return direction === 'transmit' ? [0] : [];
}

/** The protocol side of a remote terminal: its status word, and what mode codes do to it. */
export class Terminal {
  #flags = 0;
  #lastCommand = 0;
  #shutDown: BusName | undefined;

  constructor(readonly rt: number) {}

  /** Takes a valid command. A broadcast's answer is only remembered: the caller must not send it. */
  answer(word: number, bus: BusName, reaction: Reaction): Answer | undefined {
    if (reaction === 'silent') return undefined;
    const command = parseCommandWord(word);
    const modeCode = reaction === 'illegal' ? undefined : command.modeCode;
    const wantsLastCommand = modeCode === MODE_CODES['transmit-last-command'];
    const words = wantsLastCommand ? [this.#lastCommand] : reaction;

    // Two mode codes ask about the message before them, and so leave its traces.
    if (!wantsLastCommand) this.#lastCommand = word;
    if (!wantsLastCommand && modeCode !== MODE_CODES['transmit-status']) {
      this.#flags = command.rt === BROADCAST_RT ? STATUS_BITS.broadcastReceived : 0;
      if (reaction === 'busy') this.#flags |= STATUS_BITS.busy;
      if (reaction === 'illegal') this.#flags |= STATUS_BITS.messageError;
    }

    const silenced = this.#shutDown === bus;
    this.#switchTransmitters(modeCode, bus);
    if (silenced) return undefined;
    const sends = command.direction === 'transmit' && typeof words !== 'string';
    const data = sends ? Array.from({ length: command.wordCount }, (_, index) => words[index] ?? 0) : [];
    return { status: statusWord(this.rt) | this.#flags, data };
  }

  /** Takes a receive command whose data was invalid or never came. The standard forbids an answer. */
  discard(word: number): void {
    this.#lastCommand = word;
    this.#flags = STATUS_BITS.messageError;
  }

  #switchTransmitters(modeCode: number | undefined, bus: BusName): void {
    const other = bus === 'A' ? 'B' : 'A';
    const overridden = modeCode === MODE_CODES['override-transmitter-shutdown'] && this.#shutDown === other;
    if (modeCode === MODE_CODES['transmitter-shutdown']) this.#shutDown = other;
    if (modeCode === MODE_CODES.reset || overridden) this.#shutDown = undefined;
  }
}
