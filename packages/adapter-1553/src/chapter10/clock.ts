import { formatTime, TICKS_PER_SECOND } from '../protocol/time.js';
import { PACKET_FLAGS } from './packet.js';
import { SECONDS_PER_DAY, type TimeReading } from './time-packet.js';

const COUNTER_RANGE = 2 ** 48;
/** A step this large in the day of the year is the turn of the year. */
const NEW_YEAR_SECONDS = 330 * SECONDS_PER_DAY;

/** How the messages of a packet are stamped. */
export type StampFormat = 'counter' | 'chapter4' | 'ieee1588' | 'extended-counter';

const SECONDARY_FORMATS = ['chapter4', 'ieee1588', 'extended-counter'] as const;

/** The stamp format that a packet's flags name, unless it is the reserved one. */
export function stampFormatOf(flags: number): StampFormat | undefined {
  return flags & PACKET_FLAGS.secondaryStamps ? SECONDARY_FORMATS[(flags >> 2) & 3] : 'counter';
}

const startOf = (year: number): number => new Date(0).setUTCFullYear(year) / 1000;
const isLeap = (year: number): boolean => startOf(year + 1) - startOf(year) > 365 * SECONDS_PER_DAY;

/** How many years on from one time of year another is, if they are close together. */
function yearsBetween(before: number, after: number): number {
  return Math.abs(before - after) > NEW_YEAR_SECONDS ? Math.sign(before - after) : 0;
}

/** Turns stamps into times, by the latest time packet. Before the first, counter 0 is the start of 1970. */
export class Clock {
  #reference: { seconds: number; ticks: number; counter: number; secondsAhead: number } | undefined;
  #year: number | undefined;

  constructor(
    private readonly givenYear: number | undefined,
    private readonly warn: (message: string) => void,
  ) {}

  get isSet(): boolean {
    return this.#reference !== undefined;
  }

  set({ seconds, ticks, yearless, secondsAhead = 0 }: TimeReading, counter: number): void {
    if (yearless) {
      this.#year = this.#yearOf(seconds) ?? this.#firstYear(yearless.leap);
      seconds += startOf(this.#year);
    } else {
      const year = new Date(seconds * 1000).getUTCFullYear();
      if (!this.isSet && year !== (this.givenYear ?? year)) {
        this.warn(`the recording states the year ${year}, so --year ${this.givenYear} is not used`);
      }
      this.#year = year;
    }
    this.#reference = { seconds, ticks, counter, secondsAhead };
  }

  /** The time of the stamp whose four words start at `at`. */
  timeOf(format: StampFormat, words: Uint16Array, at: number): string {
    const low = words[at]! + words[at + 1]! * 0x10000;
    if (format === 'counter') return this.#timeOfCounter(low + words[at + 2]! * 2 ** 32);

    const high = words[at + 2]! + words[at + 3]! * 0x10000;
    if (format === 'ieee1588') {
      return formatTime(high - (this.#reference?.secondsAhead ?? 0), Math.floor(low / 100));
    }
    if (format === 'extended-counter') {
      // 64 bits of nanoseconds are too many for a number, so they are divided in halves.
      const upper = Math.floor(high / 100) % 0x10000;
      return this.#timeOfCounter(upper * 2 ** 32 + Math.floor(((high % 100) * 2 ** 32 + low) / 100));
    }
    const seconds = Math.floor(high / 100);
    const ticks = ((high % 100) * TICKS_PER_SECOND) / 100 + words[at + 1]! * 10;
    return formatTime(startOf(this.#yearOf(seconds) ?? this.givenYear ?? 1970) + seconds, ticks);
  }

  #timeOfCounter(counter: number): string {
    const reference = this.#reference;
    if (!reference) return formatTime(0, counter);
    let elapsed = counter - reference.counter;
    if (elapsed >= COUNTER_RANGE / 2) elapsed -= COUNTER_RANGE;
    else if (elapsed < -COUNTER_RANGE / 2) elapsed += COUNTER_RANGE;
    return formatTime(reference.seconds, reference.ticks + elapsed);
  }

  /** The year in which a time of year lies, going by the latest time packet. */
  #yearOf(secondsOfYear: number): number | undefined {
    if (this.#year === undefined || !this.#reference) return undefined;
    const year = this.#year + yearsBetween(this.#reference.seconds - startOf(this.#year), secondsOfYear);
    return Math.min(Math.max(year, 1), 9998);
  }

  #firstYear(leap: boolean): number {
    const year = this.givenYear ?? (leap ? 1972 : 1970);
    if (this.givenYear === undefined) {
      this.warn(`the recording states no year, so its times are in ${year}; give the real one with --year`);
    } else if (leap && !isLeap(year)) {
      this.warn(
        `the recording is from a leap year and ${year} is none, so dates after February are a day late`,
      );
    }
    return year;
  }
}
