/** The recorder's counter runs at 10 MHz. */
export const TICKS_PER_SECOND = 10_000_000;

const ZERO = '0'.charCodeAt(0);
/** A Date is slow, so one is made only when the second changes. Joined strings would be slow to encode. */
const latest = { second: NaN, codes: [] as number[] };

/** A transaction's `time` from seconds since 1970 and ticks of 100 ns, which may be negative or exceed a second. */
export function formatTime(seconds: number, ticks: number): string {
  const carried = Math.floor(ticks / TICKS_PER_SECOND);
  if (seconds + carried !== latest.second) {
    latest.codes = [
      ...Buffer.from(new Date((seconds + carried) * 1000).toISOString().replace('Z', '000000Z')),
    ];
    latest.second = seconds + carried;
  }
  const { codes } = latest;
  const end = codes.length - '00Z'.length;
  let fraction = (ticks - carried * TICKS_PER_SECOND) | 0;
  for (let at = end - 1; at >= end - 7; at--, fraction = (fraction / 10) | 0)
    codes[at] = ZERO + (fraction % 10);
  return String.fromCharCode(...codes);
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
