import type { Cell, Tally } from '../../src/api.js';
import { badge } from '../badge.js';
import { h, type View } from '../dom.js';
import { formatCount, formatRate, formatShort, plural } from '../format.js';
import type { Selection } from '../selection.js';

const DIRECTIONS = ['receive', 'transmit'] as const;

export function addressOf({
  rt,
  direction,
  subaddress,
}: Pick<Cell, 'rt' | 'direction' | 'subaddress'>): string {
  return `${rt}/${direction}/${subaddress}`;
}

export function titleOf({ rt, direction, subaddress }: Cell): string {
  return `${rt === 31 ? 'Broadcast' : `RT ${rt}`}, ${direction}, subaddress ${subaddress}`;
}

export function tallyText(tally: Tally): string {
  const words = (kind: string): string => kind.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
  return tally.map(([kind, count]) => `${formatCount(count)} ${words(kind)}`).join(', ');
}

/** Terminals down, and the subaddresses in use across. */
export function gridView(cells: readonly Cell[], silent: readonly number[], selection: Selection): View {
  const ascending = (numbers: number[]): number[] => [...new Set(numbers)].sort((a, b) => a - b);
  const subaddresses = ascending(cells.map((cell) => cell.subaddress));
  const byAddress = new Map(cells.map((cell) => [addressOf(cell), cell]));
  const maxRateHz = Math.max(...cells.map((cell) => cell.rateHz), 1);
  const tabStop = byAddress.has(selection.chosen.address) ? selection.chosen.address : addressOf(cells[0]!);

  function cellView(address: string): View {
    const cell = byAddress.get(address);
    if (!cell) return h('td');
    const names = cell.messages.map(({ name }) => name).join(', ');
    const isStale = cell.messages.some(({ stale }) => stale);
    // A transaction may have several kinds of error, so their sum would overstate it.
    const errors = Math.max(0, ...cell.errors.map(([, count]) => count));
    const facts = [names, plural(cell.count, 'transaction'), tallyText(cell.errors), isStale && 'stale'];
    const label = [titleOf(cell), ...facts].filter(Boolean).join('\n');
    return h(
      'td',
      {},
      h(
        'button.cell',
        {
          title: label,
          'aria-label': label,
          'aria-pressed': address === selection.chosen.address,
          tabindex: address === tabStop ? 0 : -1,
          '--heat': `${cell.rateHz > 0 ? 6 + 22 * Math.sqrt(cell.rateHz / maxRateHz) : 0}%`,
          onclick: () => selection.change({ address }),
        },
        h(
          'span.figures',
          {},
          h('b', {}, formatRate(cell.rateHz)),
          errors > 0 && badge('alarm', formatShort(errors)),
        ),
        h('span.names', {}, isStale && badge('stale'), names || formatShort(cell.count)),
      ),
    );
  }

  function terminalView(rt: number): View {
    const directions = DIRECTIONS.filter((one) =>
      cells.some((cell) => cell.rt === rt && cell.direction === one),
    );
    const name = h(
      'th.terminal',
      { scope: 'rowgroup', rowspan: directions.length },
      rt === 31 ? 'Broadcast' : `RT ${rt}`,
      silent.includes(rt) && badge('alarm', 'no answer'),
    );
    const rows = directions.map((direction, index) =>
      h(
        'tr',
        {},
        index === 0 && name,
        h('th.direction', { scope: 'row' }, direction),
        subaddresses.map((subaddress) => cellView(addressOf({ rt, direction, subaddress }))),
      ),
    );
    return h('tbody', {}, rows);
  }

  const heading = (subaddress: number): View =>
    h('th', { scope: 'col' }, subaddress % 31 === 0 ? `Mode (${subaddress})` : `SA ${subaddress}`);
  return h(
    'table.grid',
    { 'aria-label': 'Terminals by subaddress', onkeydown: moveFocus },
    h('thead', {}, h('tr', {}, h('th', { scope: 'col', colspan: 2 }, 'Terminal'), subaddresses.map(heading))),
    ascending(cells.map((cell) => cell.rt)).map(terminalView),
  );
}

/** Arrow keys go to the next cell in reading order, or the nearest one in the row above or below. */
function moveFocus(event: KeyboardEvent): void {
  const from = event.target as HTMLElement;
  const buttons = [...(event.currentTarget as Element).querySelectorAll<HTMLElement>('button')];
  const index = buttons.indexOf(from);
  const nearestIn = (candidates: HTMLElement[]): HTMLElement | undefined => {
    const row = candidates.find((button) => button.closest('tr') !== from.closest('tr'))?.closest('tr');
    const distance = (button: HTMLElement): number =>
      Math.abs(button.getBoundingClientRect().x - from.getBoundingClientRect().x);
    return candidates
      .filter((button) => button.closest('tr') === row)
      .sort((a, b) => distance(a) - distance(b))[0];
  };
  const moves: Record<string, () => HTMLElement | undefined> = {
    ArrowLeft: () => buttons[index - 1],
    ArrowRight: () => buttons[index + 1],
    ArrowUp: () => nearestIn(buttons.slice(0, index).reverse()),
    ArrowDown: () => nearestIn(buttons.slice(index + 1)),
  };
  const to = moves[event.key]?.();
  if (!to || event.altKey) return;
  event.preventDefault();
  to.focus();
  to.click();
}
