import { LongeronError } from '@longeron/core';
import { DATA_TYPES, dataTypeName } from '../chapter10/packet.js';
import type { Damage, DamageKind, SourceStats } from './source.js';

const FIRST_DELAY_MS = 2000;
const MAX_DELAY_MS = 60_000;
const MAX_CHANNELS_NAMED = 10;
const STALE_CHECKSUMS = 'if a tool has edited the recording, --ignore-checksums reads them';

const counted = (count: number, one: string, many = `${one}s`): string =>
  `${count} ${count === 1 ? one : many}`;

const DAMAGE_TEXTS: Readonly<Record<DamageKind, (count: number) => string>> = {
  junk: (count) => `${counted(count, 'run')} of junk between packets`,
  checksum: (count) => `${counted(count, 'packet')} with a wrong checksum`,
  length: (count) => `${counted(count, 'packet')} with a length that does not fit`,
  cut: (count) => `${counted(count, 'packet')} cut short`,
  time: (count) => `${counted(count, 'packet')} with no valid time`,
  empty: (count) => `${counted(count, 'message')} with no words`,
};

function describeDamage(kind: DamageKind, { count, offsets }: Damage): string {
  const places = `${count === 1 ? 'byte' : 'bytes'} ${offsets.join(', ')}${count > offsets.length ? ', ...' : ''}`;
  return `skipped ${DAMAGE_TEXTS[kind](count)}, at ${places}${kind === 'checksum' ? `; ${STALE_CHECKSUMS}` : ''}`;
}

function byChannel(counts: Readonly<Record<number, number>>): string {
  const parts = Object.entries(counts).map(([channel, count]) => `${count} on channel ${channel}`);
  return parts.slice(0, MAX_CHANNELS_NAMED).join(', ') + (parts.length > MAX_CHANNELS_NAMED ? ', ...' : '');
}

/** A line for each kind of loss so far. */
function describeLosses({ damage, missingPackets, overflows, untimed, datagrams }: SourceStats): string[] {
  const lines = Object.entries(damage).map(([kind, places]) => describeDamage(kind as DamageKind, places));
  const [missing, overflowed] = [byChannel(missingPackets), byChannel(overflows)];
  if (missing) lines.push(`1553 packets are missing, by their sequence numbers: ${missing}`);
  if (overflowed) lines.push(`packets say that the recorder's buffer overflowed: ${overflowed}`);
  if (untimed > 0) {
    lines.push(
      `no time packet came for ${counted(untimed, 'transaction')}, whose times count from 1970-01-01`,
    );
  }
  if (datagrams && datagrams.lost + datagrams.repeated + datagrams.reordered > 0) {
    const { lost, repeated, reordered } = datagrams;
    lines.push(`datagrams: ${lost} lost, ${repeated} repeated, ${reordered} reordered`);
  }
  if (datagrams?.dropped)
    lines.push(`dropped ${counted(datagrams.dropped, 'datagram')} that came faster than they were taken`);
  return lines;
}

/** Tells the user of losses: in totals, and less and less often, so that a bad recording does not flood a log. */
export class LossReporter {
  #told = new Set<string>();
  #delayMs = FIRST_DELAY_MS;
  #dueMs = performance.now() + FIRST_DELAY_MS;
  #toldOfNoise = false;

  constructor(
    private readonly stats: SourceStats,
    private readonly warn: (message: string) => void,
  ) {}

  reportIfDue(): void {
    if (performance.now() < this.#dueMs) return;
    const { bytes, packets } = this.stats;
    if (bytes > 0 && Object.keys(packets).length === 0 && !this.#toldOfNoise) {
      this.#toldOfNoise = true;
      this.warn(`${bytes} bytes have come, and no Chapter 10 packet among them`);
    }
    if (this.report()) this.#delayMs = Math.min(2 * this.#delayMs, MAX_DELAY_MS);
    this.#dueMs = performance.now() + this.#delayMs;
  }

  /** Says whatever has changed, and whether anything had. */
  report(): boolean {
    const lines = describeLosses(this.stats);
    const news = lines.filter((line) => !this.#told.has(line));
    this.#told = new Set(lines);
    for (const line of news) this.warn(line);
    return news.length > 0;
  }
}

/** Sound packets by what they carry, most first. */
export function contentsOf({ packets }: SourceStats): [name: string, count: number][] {
  const contents = new Map<string, number>();
  for (const [dataType, count] of Object.entries(packets)) {
    const name = dataTypeName(Number(dataType));
    contents.set(name, (contents.get(name) ?? 0) + count);
  }
  return [...contents].sort(([, a], [, b]) => b - a);
}

/** Whether nothing in the input so much as looked like a packet. */
export function isForeign({ packets, damage }: SourceStats): boolean {
  return Object.keys(packets).length === 0 && !damage.checksum && !damage.cut;
}

/** Why a recording that has ended gave no 1553 packet, unless it gave one. */
export function explainNo1553(
  name: string,
  stats: SourceStats,
  emptiness?: string,
): LongeronError | undefined {
  if (stats.packets[DATA_TYPES.mil1553]) return undefined;
  if (isForeign(stats)) {
    return new LongeronError(
      'INVALID_SOURCE',
      `${name} is not a Chapter 10 recording: ${emptiness ?? 'it has no packet header'}`,
    );
  }
  if (stats.damage.checksum) {
    const wrong = DAMAGE_TEXTS.checksum(stats.damage.checksum.count);
    return new LongeronError(
      'INVALID_SOURCE',
      `${name} has no sound 1553 packet, and ${wrong}; ${STALE_CHECKSUMS}`,
    );
  }
  const contents = contentsOf(stats).map(([kind, count]) => `${kind} (${count})`);
  const holds = contents.length > 0 ? `its packets are ${contents.join(', ')}` : 'it has no whole packet';
  return new LongeronError(
    'NO_1553_DATA',
    `${name} is Chapter 10, but has no 1553 channel with data; ${holds}`,
  );
}
