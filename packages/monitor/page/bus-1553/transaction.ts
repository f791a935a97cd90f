import type { Transaction } from '../../src/api.js';
import { badge } from '../badge.js';
import { h, type View } from '../dom.js';
import { hexWord, plural } from '../format.js';

const STATUS_FLAGS = new Map([
  [10, 'message error'],
  [9, 'instrumentation'],
  [8, 'service request'],
  [4, 'broadcast received'],
  [3, 'busy'],
  [2, 'subsystem flag'],
  [1, 'bus control accepted'],
  [0, 'terminal flag'],
]);

/** A transaction's words in the order in which they were on the bus. */
export function transactionView(title: string, transaction: Transaction): View {
  const { time, bus, kind, direction, commands, statuses, data, errors } = transaction;
  const leading = kind === 'rt-to-rt' || direction === 'transmit' ? 1 : 0;
  const status = (word: number): View => controlRow('Status', word, statusText(word));
  const route = kind.toUpperCase().replace('-TO-', ' to ').replace('MODE', 'Mode code');
  return h(
    'section.transaction',
    { 'aria-label': title },
    h(
      'h3',
      {},
      title,
      errors.map((error) => badge('alarm', error)),
    ),
    h('p.dim', {}, `${route} on bus ${bus} at ${time}`),
    h(
      'table.words',
      {},
      h(
        'tbody',
        {},
        commands.map((word) => controlRow('Command', word, commandText(word))),
        statuses.slice(0, leading).map(status),
        data.map(dataRow),
        statuses.slice(leading).map(status),
      ),
    ),
  );
}

function controlRow(role: string, word: number, meaning: string): View {
  const cells = [h('td.hex', {}, hexWord(word)), h('td.meaning', { colspan: 3 }, meaning)];
  return h('tr.control', {}, h('th', { scope: 'row' }, role), cells);
}

function dataRow(word: number, index: number): View {
  const bits = word.toString(2).padStart(16, '0');
  return h(
    'tr',
    {},
    h('th', { scope: 'row' }, `Data ${index + 1}`),
    h('td.hex', {}, hexWord(word)),
    h('td.bits', {}, bits.replace(/.{4}(?!$)/g, '$& ')),
    h('td.decimal', { title: 'Unsigned' }, String(word)),
    h('td.decimal', { title: "Two's complement" }, word >= 0x8000 && String(word - 0x1_0000)),
  );
}

function commandText(word: number): string {
  const subaddress = (word >> 5) & 31;
  const last = word & 31;
  const rest =
    subaddress % 31 === 0 ? `mode code ${last}` : `SA ${subaddress}, ${plural(last || 32, 'word')}`;
  return `RT ${word >> 11}, ${word & 0x400 ? 'transmit' : 'receive'}, ${rest}`;
}

function statusText(word: number): string {
  const flags = [...STATUS_FLAGS].filter(([bit]) => word & (1 << bit)).map(([, name]) => name);
  return `RT ${word >> 11}, ${flags.join(', ') || 'no flags'}`;
}
