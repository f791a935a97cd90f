/** The recorder's counter runs at 10 MHz. */
export const TICKS_PER_SECOND = 10_000_000;

const digits = (count: number, suffix: string): string[] =>
  Array.from({ length: count }, (_, value) => String(count + value).slice(1) + suffix);

const MILLISECONDS = digits(1000, '');
const REMAINDERS = digits(10_000, '00Z');
/** A Date is slow, so one is made only when the second changes. */
const latest = { second: NaN, prefix: '' };

/** A transaction's `time` from seconds since 1970 and ticks of 100 ns, which may be negative or exceed a second. */
export function formatTime(seconds: number, ticks: number): string {
  const carried = Math.floor(ticks / TICKS_PER_SECOND);
  const fraction = (ticks - carried * TICKS_PER_SECOND) | 0;
  if (seconds + carried !== latest.second) {
    latest.prefix = new Date((seconds + carried) * 1000).toISOString().slice(0, -'000Z'.length);
    latest.second = seconds + carried;
  }
  return latest.prefix + MILLISECONDS[(fraction / 10_000) | 0]! + REMAINDERS[fraction % 10_000]!;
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
