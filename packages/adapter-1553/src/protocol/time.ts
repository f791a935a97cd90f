/** The recorder's counter runs at 10 MHz. */
export const TICKS_PER_SECOND = 10_000_000;

const digits = (count: number, suffix: string): string[] =>
  Array.from({ length: count }, (_, value) => String(count + value).slice(1) + suffix);

/**
 * Gives a function that writes a transaction's `time` from seconds since 1970 and ticks of 100 ns, which may be
 * negative or exceed a second. It makes a Date only when the second changes.
 */
export function timeFormatter(): (seconds: number, ticks: number) => string {
  const milliseconds = digits(1000, '');
  const remainders = digits(10_000, '00Z');
  let knownSecond = NaN;
  let prefix = '';
  return (seconds, ticks) => {
    const carried = Math.floor(ticks / TICKS_PER_SECOND);
    const fraction = (ticks - carried * TICKS_PER_SECOND) | 0;
    if (seconds + carried !== knownSecond) {
      knownSecond = seconds + carried;
      prefix = new Date(knownSecond * 1000).toISOString().slice(0, -'000Z'.length);
    }
    return prefix + milliseconds[(fraction / 10_000) | 0]! + remainders[fraction % 10_000]!;
  };
}

/** A transaction's `time` as whole seconds since 1970 and ticks of 100 ns. */
export function parseTime(time: string): { seconds: number; ticks: number } {
  return { seconds: Date.parse(`${time.slice(0, -11)}Z`) / 1000, ticks: Number(time.slice(-10, -3)) };
}

/** A transaction's `time` in milliseconds since 1970, good to about a microsecond. */
export function millisecondsOf(time: string): number {
  const { seconds, ticks } = parseTime(time);
  return seconds * 1000 + ticks / 10_000;
}
