import type { Line } from '../../src/api.js';
import { badge, violationBadge } from '../badge.js';
import { h, type View } from '../dom.js';
import { formatNumber } from '../format.js';

/** A line with its place among the page's colours. */
export interface ColouredLine extends Line {
  readonly colour: number;
  /** Shown in place of its topic and field. */
  readonly title?: string;
  readonly fromZero?: boolean;
}

/** A line's name, its value at the cursor or else at the plot's end, and its extremes in the range. */
export function legendEntry(
  line: ColouredLine,
  [fromMs, toMs]: readonly [number, number],
  cursorMs: number | undefined,
  remove?: (id: string) => void,
): View {
  const { id, title, times, values, labels, unit } = line;
  const colon = id.lastIndexOf(':');
  const topic = id.slice(0, colon);
  const path = id.slice(colon + 1).replace(/^values\./, '');
  const name = path.replace(/~([\da-f]{2})/g, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  const value = values[times.findLastIndex((time) => time <= (cursorMs ?? toMs))] ?? undefined;
  const inView = values.filter(
    (one, index): one is number => one !== null && times[index]! >= fromMs && times[index]! <= toMs,
  );
  const extremes = (): string =>
    `min ${formatNumber(Math.min(...inView))} · max ${formatNumber(Math.max(...inView))}`;
  return h(
    'div.entry',
    { '--line': `var(--line-${line.colour % 8})` },
    !title && h('span.topic.dim', { title: topic }, topic.replace(/^1553\/decoded\//, '')),
    h('strong', { title: name }, title ?? name),
    h('span.reading', {}, value === undefined ? 'no value' : (labels?.[value] ?? formatNumber(value))),
    value !== undefined && unit && h('span.dim', {}, unit),
    cursorMs === undefined && line.violation && violationBadge(line.violation),
    cursorMs === undefined && line.stale && badge('stale'),
    h('span.extremes', {}, inView.length > 0 && !labels && h('span', {}, extremes())),
    remove && h('button.remove', { 'aria-label': `Remove ${name || topic}`, onclick: () => remove(id) }, '×'),
  );
}
