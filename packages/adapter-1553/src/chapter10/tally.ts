import type { DamageKind, DatagramStats } from '../sources/source.js';

const MAX_OFFSETS = 10;

/** What the readers of one source have met: the running form of its `SourceStats`. */
export class Tally {
  bytes = 0;
  totalBytes: number | undefined;
  readonly packets: Record<number, number> = {};
  readonly damage: Partial<Record<DamageKind, { count: number; offsets: number[] }>> = {};
  readonly missingPackets: Record<number, number> = {};
  readonly overflows: Record<number, number> = {};
  untimed = 0;
  datagrams: { -readonly [Count in keyof DatagramStats]: number } | undefined;
  reconnects: number | undefined;

  addDamage(kind: DamageKind, offset: number): void {
    const damage = (this.damage[kind] ??= { count: 0, offsets: [] });
    if (++damage.count <= MAX_OFFSETS) damage.offsets.push(offset);
  }
}
