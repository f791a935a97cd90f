import type { ErrorCounts, SubaddressHealth } from '@longeron/adapter-1553';
import { BROADCAST_RT, isModeSubaddress } from '@longeron/adapter-1553/internal';
import { harmlessCell } from '../shell/notices.js';
import { alignColumns } from '../shell/table.js';
import { counted } from '../source/read-source.js';
import type { ChannelSummary, Summary } from './summary.js';

const whole = (count: number): string => count.toLocaleString('en-US');
const rate = (rateHz: number): string => (rateHz > 0 ? rateHz.toFixed(rateHz < 1 ? 3 : 1) : '-');

function listCounts(counts: ErrorCounts | Readonly<Record<string, number>>): string {
  return Object.entries(counts)
    .map(([name, count]) => `${name} ${whole(count)}`)
    .join(', ');
}

function overview({
  source,
  bytes,
  packets,
  damage,
  datagrams,
  start,
  end,
  durationSeconds,
  count,
  channels,
}: Summary): string[] {
  const damaged = Object.entries(damage ?? {}).map(([kind, places]) => [kind, places.count] as const);
  const rows = [
    ['Source', bytes === undefined ? source : `${source} (${counted(bytes, 'byte')})`],
    ['Packets', listCounts(packets ?? {})],
    ['Datagrams', listCounts({ ...datagrams })],
    ['Damage', listCounts(Object.fromEntries(damaged))],
    ['Time', start ? `${start} to ${end} (${durationSeconds.toFixed(3)} s)` : ''],
    [
      '1553',
      count > 0
        ? `${counted(count, 'transaction')} on ${counted(channels.filter((channel) => channel.count > 0).length, 'channel')}`
        : 'no data',
    ],
  ];
  return alignColumns(rows.filter(([, text]) => text));
}

function subaddressRow({ rt, direction, subaddress, count, rateHz, errors }: SubaddressHealth): string[] {
  const notes = [
    rt === BROADCAST_RT && 'broadcast',
    isModeSubaddress(subaddress) && 'mode codes',
    listCounts(errors),
  ];
  return [`${rt}`, direction, `${subaddress}`, whole(count), rate(rateHz), notes.filter(Boolean).join(', ')];
}

function channelSection(summary: ChannelSummary): string[] {
  const { channel, names, count, rateHz, busLoadPercent, errors, silentTerminals, subaddresses } = summary;
  const title = harmlessCell(`Channel ${channel}${names.length > 0 ? ` (${names.join(', ')})` : ''}`);
  if (count === 0) return [`${title}: no traffic`];
  const heading = ['RT', 'DIRECTION', 'SA', 'COUNT', 'RATE (Hz)', 'NOTES AND ERRORS'];
  const details = [
    `Errors: ${listCounts(errors) || 'none'}`,
    ...(silentTerminals.length > 0 ? [`Terminals that never answer: ${silentTerminals.join(', ')}`] : []),
    ...alignColumns([heading, ...subaddresses.map(subaddressRow)], [0, 2, 3, 4]),
  ];
  return [
    `${title}: ${counted(count, 'transaction')}, ${rate(rateHz)} Hz, bus load ${busLoadPercent.toFixed(1)}%`,
    ...details.map((line) => `  ${line}`),
  ];
}

/** A summary as people read it. */
export function reportOf(summary: Summary): string {
  const sections = [overview(summary), ...summary.channels.map(channelSection)];
  return sections.map((lines) => lines.join('\n')).join('\n\n');
}
