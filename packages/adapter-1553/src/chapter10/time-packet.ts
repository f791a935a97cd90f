import { TICKS_PER_SECOND } from '../protocol/time.js';
import { DATA_TYPES, viewOf, type Packet } from './packet.js';

export const SECONDS_PER_DAY = 86_400;
const NTP_SECONDS_BEFORE_1970 = 2_208_988_800;

/** When TAI came to be 32, 33, ... seconds ahead of UTC. PTP is younger than the first of these. */
const LEAP_SECONDS = ['1999-01', '2006-01', '2009-01', '2012-07', '2015-07', '2017-01'].map(
  (month, index) => ({
    from: Date.parse(month) / 1000,
    ahead: 32 + index,
  }),
);

/** What a time packet says. */
export interface TimeReading {
  /** Since 1970 in UTC, or with `yearless` since the start of a year that the packet does not state. */
  readonly seconds: number;
  readonly ticks: number;
  readonly yearless?: { readonly leap: boolean };
  /** How far the recorder's own time scale is ahead of UTC. */
  readonly secondsAhead?: number;
}

/** Two decimal digits under a mask, which hides the reserved bits. NaN unless both are digits. */
function bcd(byte: number | undefined, mask = 0xff): number {
  if (byte === undefined) return NaN;
  const [tens, units] = [(byte & mask) >> 4, byte & mask & 15];
  return tens > 9 || units > 9 ? NaN : tens * 10 + units;
}

function readCalendarTime(body: Uint8Array, flags: number): TimeReading | undefined {
  const [hundredths, second, minute, hour] = [
    bcd(body[4]),
    bcd(body[5], 0x7f),
    bcd(body[6], 0x7f),
    bcd(body[7], 0x3f),
  ];
  if (!(hundredths >= 0 && second <= 60 && minute < 60 && hour < 24)) return undefined;
  const ofDay = hour * 3600 + minute * 60 + second;
  const ticks = (hundredths * TICKS_PER_SECOND) / 100;

  if ((flags & 0x200) === 0) {
    const day = bcd(body[8]) + 100 * bcd(body[9], 0x03);
    // A time code generator that was never set counts from day 0, which comes out as the last of the year before.
    if (!(day <= 366)) return undefined;
    const leap = (flags & 0x100) !== 0 || day === 366;
    return { seconds: (day - 1) * SECONDS_PER_DAY + ofDay, ticks, yearless: { leap } };
  }

  const [day, month] = [bcd(body[8]), bcd(body[9], 0x1f)];
  const date = new Date(0);
  date.setUTCFullYear(bcd(body[10]) + 100 * bcd(body[11], 0x3f), month - 1, day);
  if (date.getUTCDate() !== day || date.getUTCMonth() !== month - 1) return undefined;
  return { seconds: date.getTime() / 1000 + ofDay, ticks };
}

function readNetworkTime(view: DataView, flags: number): TimeReading | undefined {
  const protocol = (flags >> 4) & 15;
  if (view.byteLength < 12 || (flags & 15) === 0 || protocol > 2) return undefined;
  const [seconds, fraction] = [view.getUint32(4, true), view.getUint32(8, true)];
  if (protocol === 0) {
    // NTP's seconds wrap in 2036, so small counts are after that.
    const era = seconds < 2 ** 31 ? 2 ** 32 : 0;
    const ticks = Math.round((fraction / 2 ** 32) * TICKS_PER_SECOND);
    return { seconds: seconds + era - NTP_SECONDS_BEFORE_1970, ticks };
  }
  if (fraction >= 1e9) return undefined;
  const secondsAhead = LEAP_SECONDS.findLast(({ from, ahead }) => seconds - ahead >= from)?.ahead ?? 0;
  return { seconds: seconds - secondsAhead, ticks: Math.floor(fraction / 100), secondsAhead };
}

/** Reads a time packet of either type, unless it holds no valid time. */
export function readTimePacket({ dataType, body }: Packet): TimeReading | undefined {
  if (body.length < 4) return undefined;
  const view = viewOf(body);
  const flags = view.getUint32(0, true);
  return dataType === DATA_TYPES.time ? readCalendarTime(body, flags) : readNetworkTime(view, flags);
}
