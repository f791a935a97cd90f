import { parseCommandWord, type CommandWord, type Transaction } from '@longeron/adapter-1553';
import { isModeSubaddress, millisecondsOf } from '@longeron/adapter-1553/internal';

/** More than any ICD has, and few enough to keep the draft small. */
export const MAX_MESSAGES = 5000;

/** The traffic at one address of one channel. */
export interface Observed extends CommandWord {
  readonly channel: number;
  readonly firstTime: string;
  lastTime: string;
  count: number;
  /** For each data word, its least and greatest value. */
  readonly ranges: { min: number; max: number }[];
  /** The receive command of an RT-to-RT transfer. */
  readonly receiver: CommandWord | undefined;
}

/** Gathers what an ICD can be drafted from: the sound transactions that carry data. */
export class Survey {
  readonly #byAddress = new Map<number, Observed>();
  /** Some addresses came after the limit was reached. */
  overflowed = false;

  add({ time, channel, commands, data, errors }: Transaction): void {
    if (errors.length > 0 || data.length === 0) return;
    // An RT-to-RT transfer is described at its sender.
    const command = commands.at(-1)!;
    // A mode code is the same on subaddresses 0 and 31. Elsewhere the word count is no part of the address.
    const key = channel * 0x10000 + (command & (isModeSubaddress((command >> 5) & 31) ? 0xfc1f : 0xffe0));
    let observed = this.#byAddress.get(key);
    if (!observed) {
      if (this.#byAddress.size >= MAX_MESSAGES) return void (this.overflowed = true);
      const receiver = commands.length > 1 ? parseCommandWord(commands[0]!) : undefined;
      observed = {
        ...parseCommandWord(command),
        channel,
        firstTime: time,
        lastTime: time,
        count: 0,
        ranges: [],
        receiver,
      };
      this.#byAddress.set(key, observed);
    }
    observed.count++;
    observed.lastTime = time;
    for (let at = 0; at < data.length; at++) {
      const word = data[at]!;
      const range = (observed.ranges[at] ??= { min: word, max: word });
      if (word < range.min) range.min = word;
      if (word > range.max) range.max = word;
    }
  }

  /** By channel, terminal, direction and subaddress. */
  messages(): Observed[] {
    return [...this.#byAddress].sort(([a], [b]) => a - b).map(([, observed]) => observed);
  }
}

/** The mean rate to three digits, if there were enough messages to tell. */
export function rateOf({ count, firstTime, lastTime }: Observed): number | undefined {
  const spanMs = millisecondsOf(lastTime) - millisecondsOf(firstTime);
  return count >= 3 && spanMs > 0 ? Number(((1000 * (count - 1)) / spanMs).toPrecision(3)) : undefined;
}
