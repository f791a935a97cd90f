import type { FieldRow, Range, TopicAnswer } from '../../src/api.js';
import { badge, violationBadge } from '../badge.js';
import { get, poll } from '../client.js';
import { byId, emptyState, h, render, type Child, type View } from '../dom.js';
import { formatAge, formatCount, formatNumber, formatRate, plural } from '../format.js';
import { MAX_PLOTS, type Selection } from '../selection.js';

const FIRST_PLOTS = 3;
/** A number that fits the column in which decimal points line up. */
const SHORT_NUMBER = /^([-\d]{1,8})(\.\d{1,6})?$/;

/** The chosen topic's latest message. */
export function showValues(selection: Selection): void {
  let isFirstLook = location.search === '';

  /** A page that was opened with nothing chosen starts with some measurements of its first topic. */
  function plotSome({ name, fields }: TopicAnswer): void {
    isFirstLook = false;
    const measured = fields.filter(({ unit }) => unit).slice(0, FIRST_PLOTS);
    selection.change({ plots: measured.map(({ path }) => `${name}:${path}`) });
  }

  const refresh = poll(
    200,
    () => selection.chosen.view === 'topics',
    async () => {
      const name = selection.chosen.topic;
      const topic = name ? await get<TopicAnswer | null>('topic', { name }) : null;
      if (name !== selection.chosen.topic) return;
      if (topic && isFirstLook) plotSome(topic);
      render(byId('values'), topic ? topicView(topic, selection) : nothingView(name));
    },
  );
  selection.onChange(refresh);
}

function nothingView(name: string): View {
  if (name) return emptyState('Waiting for a message', 'Nothing has arrived on ', h('code', {}, name), '.');
  return emptyState('No topic chosen', 'The latest values of a topic appear here.');
}

function topicView(topic: TopicAnswer, selection: Selection): Child {
  const fact = (term: string, text: Child, note?: string | false): View =>
    h('div', {}, h('dt', {}, term), h('dd', {}, text, note && h('span.dim', {}, ` ${note}`)));
  const expected = topic.expectedRateHz !== undefined && `of ${formatRate(topic.expectedRateHz)}`;
  const who = (names: readonly string[]): Child => names.join(', ') || h('span.dim', {}, 'nobody known');
  return [
    h(
      'header',
      {},
      h(
        'h2',
        {},
        h('span', {}, topic.name),
        topic.stale && badge('stale'),
        topic.retained && badge('plain', 'retained'),
      ),
      topic.description && h('p.dim', {}, topic.description),
      h(
        'dl.facts',
        {},
        fact('Rate', topic.rateHz > 0 ? formatRate(topic.rateHz) : '–', expected),
        fact('Age', topic.retained ? 'unknown' : formatAge(topic.ageMs)),
        fact('Messages', formatCount(topic.count)),
      ),
    ),
    topic.problem && h('p.problem', {}, topic.problem),
    topic.fields.length > 0 &&
      h(
        'table.fields',
        { class: topic.stale && 'is-stale', 'aria-label': 'Latest values' },
        h(
          'colgroup',
          {},
          h('col'),
          h('col.value-column'),
          h('col.unit-column'),
          h('col.state-column', { class: topic.fields.some(({ limits }) => limits) && 'has-limits' }),
        ),
        h(
          'tbody',
          {},
          topic.fields.map((field) => fieldView(field, `${topic.name}:${field.path}`, selection)),
        ),
      ),
    h(
      'footer',
      {},
      h(
        'details',
        { open: topic.format === 'bytes' },
        h('summary', {}, `Payload: ${topic.format}, ${plural(topic.bytes, 'byte')}`),
        h('pre', {}, topic.payload),
      ),
      h(
        'dl.pairs',
        {},
        fact('Published by', who(topic.publishers)),
        fact('Heard by', who(topic.listeners)),
        topic.headers.map(([name, value]) => fact(name, value)),
      ),
    ),
  ];
}

function fieldView(field: FieldRow, id: string, selection: Selection): View {
  const { name, text, kind, violation } = field;
  const nameCell = (colspan: number, ...children: Child[]): View =>
    h('th', { scope: 'row', colspan, title: hintOf(field), '--depth': field.depth }, children);
  if (text === undefined) return h('tr.group', {}, nameCell(4, h('span.name', {}, name)));
  if (kind === 'text') return h('tr', {}, nameCell(1, h('span.name', {}, name)), valueCells(field, text));

  const { plots } = selection.chosen;
  const index = plots.indexOf(id);
  const isFull = index < 0 && plots.length >= MAX_PLOTS;
  const toggle = h(
    'button.name.plot-toggle',
    {
      'aria-pressed': index >= 0,
      'aria-label': `Plot ${name}`,
      title: isFull ? `A page has ${MAX_PLOTS} plots at most` : undefined,
      disabled: isFull,
      '--line': index >= 0 ? `var(--line-${index % 8})` : undefined,
      onclick: () => selection.togglePlot(id),
    },
    name,
  );
  return h('tr', { class: violation?.state }, nameCell(1, toggle), valueCells(field, text));
}

function valueCells(field: FieldRow, text: string): Child {
  const { kind, unit, violation } = field;
  // An integer is never read as a number here, so it stays exact.
  const shown = kind !== 'number' || /^-?\d+$|e\+/.test(text) ? text : formatNumber(Number(text));
  const state = violation && violationBadge(violation);
  const [, whole, fraction] = (kind === 'number' && SHORT_NUMBER.exec(shown)) || [];
  if (whole === undefined) {
    const title = shown === text ? undefined : text;
    return h('td.text', { colspan: 3, title }, shown, unit && h('span.unit', {}, unit), state);
  }
  return [
    h('td.number', { title: text }, whole, h('span.fraction', {}, fraction)),
    h('td.unit', {}, unit),
    h('td.state', { title: hintOf(field) }, state),
  ];
}

function hintOf({ name, description, limits }: FieldRow): string {
  const outside = (state: string, { min, max }: Range = {}): string | false => {
    const sides = [min !== undefined && `below ${min}`, max !== undefined && `above ${max}`].filter(Boolean);
    return sides.length > 0 && `${state} ${sides.join(' or ')}`;
  };
  const lines = [name, description, outside('Warning', limits?.warning), outside('Alarm', limits?.alarm)];
  return lines.filter(Boolean).join('\n');
}
