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
  return tally.map(([kind, count]) => `${words(kind)} ×${formatCount(count)}`).join(', ');
}

/** Terminals down, each with the subaddresses that it uses. They wrap, so that none is out of sight to the side. */
export function gridView(cells: readonly Cell[], silent: readonly number[], selection: Selection): View {
  const sorted = cells.toSorted((a, b) => a.rt - b.rt || a.subaddress - b.subaddress);
  const maxRateHz = Math.max(...cells.map((cell) => cell.rateHz), 1);
  const chosen = cells.find((cell) => addressOf(cell) === selection.chosen.address);

  function cellView(cell: Cell): View {
    const { subaddress, rateHz, count } = cell;
    const names = cell.messages.map(({ name }) => name).join(', ');
    const isStale = cell.messages.some(({ stale }) => stale);
    // A transaction may have several kinds of error, so their sum would overstate it.
    const errors = Math.max(0, ...cell.errors.map(([, count]) => count));
    const facts = [names, plural(count, 'transaction'), tallyText(cell.errors), isStale && 'stale'];
    const label = [titleOf(cell), ...facts].filter(Boolean).join('\n');
    return h(
      'button.cell',
      {
        title: label,
        'aria-label': label,
        'aria-pressed': cell === chosen,
        tabindex: cell === (chosen ?? sorted[0]) ? 0 : -1,
        '--heat': `${rateHz > 0 ? 6 + 22 * Math.sqrt(rateHz / maxRateHz) : 0}%`,
        onclick: () => selection.change({ address: addressOf(cell) }),
      },
      h(
        'span.figures',
        {},
        h('b', {}, subaddress % 31 === 0 ? `Mode ${subaddress === 0 ? '' : '(31)'}` : `SA ${subaddress}`),
        isStale ? badge('stale') : rateHz > 0 ? formatRate(rateHz) : '–',
      ),
      h(
        'span.figures',
        {},
        h('span.names', { class: !names && 'dim' }, names || `${formatShort(count)} seen`),
        errors > 0 && badge('alarm', formatShort(errors)),
      ),
    );
  }

  function terminalView(rt: number): View {
    const cellsFor = (direction: Cell['direction']): View[] =>
      sorted.filter((cell) => cell.rt === rt && cell.direction === direction).map(cellView);
    return h(
      'tr',
      {},
      h(
        'th.terminal',
        { scope: 'row' },
        rt === 31 ? 'Broadcast' : `RT ${rt}`,
        silent.includes(rt) && badge('alarm', 'no answer'),
      ),
      DIRECTIONS.map((direction) => h('td', {}, h('div.cells', {}, cellsFor(direction)))),
    );
  }

  const headings = ['Terminal', 'Receives', 'Transmits'].map((text) => h('th', { scope: 'col' }, text));
  return h(
    'table.grid',
    { 'aria-label': 'Terminals by subaddress', onkeydown: moveFocus },
    h('thead', {}, h('tr', {}, headings)),
    h('tbody', {}, [...new Set(sorted.map(({ rt }) => rt))].map(terminalView)),
  );
}

/** Arrow keys go to the next cell in reading order, or the nearest one in the row above or below. */
function moveFocus(event: KeyboardEvent): void {
  const from = event.target as HTMLElement;
  const buttons = [...(event.currentTarget as Element).querySelectorAll<HTMLElement>('button')];
  const index = buttons.indexOf(from);
  const here = from.getBoundingClientRect();
  const nearest = (side: 1 | -1): HTMLElement | undefined =>
    buttons
      .map((button) => {
        const { x, y } = button.getBoundingClientRect();
        return { button, across: Math.abs(x - here.x), along: side * Math.round(y - here.y) };
      })
      .filter(({ along }) => along > 0)
      .sort((a, b) => a.along - b.along || a.across - b.across)[0]?.button;
  const moves: Record<string, () => HTMLElement | undefined> = {
    ArrowLeft: () => buttons[index - 1],
    ArrowRight: () => buttons[index + 1],
    ArrowUp: () => nearest(-1),
    ArrowDown: () => nearest(1),
  };
  const to = moves[event.key]?.();
  if (!to || event.altKey) return;
  event.preventDefault();
  to.focus();
  to.click();
}
