import { InvalidArgumentError } from 'commander';

/** A time in a recording. */
export interface Moment {
  readonly nanoseconds: bigint;
  /** It counts from the first message, not from 1970. */
  readonly relative: boolean;
}

const SPAN = /^(\d+)(?:\.(\d{1,9}))?(ms|s|m|h)?$/;
const MILLISECONDS: Readonly<Record<string, bigint>> = { ms: 1n, s: 1000n, m: 60_000n, h: 3_600_000n };
const ISO = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d(?::\d\d)?)(?:\.(\d{1,9}))?(Z|[+-]\d\d:\d\d)$/;

/** Parses `--from` and `--to`. A time needs its zone: a guess would be hours out. */
export function parseMoment(text: string): Moment {
  const nanoseconds = (seconds: number | string, fraction = ''): bigint =>
    BigInt(seconds) * 1_000_000_000n + BigInt(fraction.padEnd(9, '0'));

  const [, whole, decimals, unit = 's'] = SPAN.exec(text) ?? [];
  if (whole !== undefined) {
    return { nanoseconds: (nanoseconds(whole, decimals) * MILLISECONDS[unit]!) / 1000n, relative: true };
  }

  const [, day = '', time, fraction, zone] = ISO.exec(text) ?? [];
  const milliseconds = Date.parse(`${day}T${time}${zone}`);
  // Date takes the 30th of February for a day in March.
  if (Number.isNaN(milliseconds) || !new Date(day).toISOString().startsWith(day)) {
    throw new InvalidArgumentError(
      'Give a span, such as 90.5 (seconds), 500ms or 5m, or a time with its zone, such as 2026-03-01T14:30:00Z.',
    );
  }
  return { nanoseconds: nanoseconds(milliseconds / 1000, fraction), relative: false };
}
