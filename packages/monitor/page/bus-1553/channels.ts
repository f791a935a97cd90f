import type { Cell, Channel, ChannelsAnswer, Health, PlotsAnswer, WordsAnswer } from '../../src/api.js';
import { badge } from '../badge.js';
import { get, poll } from '../client.js';
import { byId, emptyState, h, render, type Child, type View } from '../dom.js';
import { formatAge, formatCount, formatRate } from '../format.js';
import { Chart } from '../plots/chart.js';
import type { Selection } from '../selection.js';
import { addressOf, gridView, tallyText, titleOf } from './grid.js';
import { transactionView } from './transaction.js';

const LOAD_SPAN_MS = 300_000;

/** The 1553 view: a channel's health, its terminals by subaddress, and the words of a chosen message. */
export function show1553(selection: Selection): void {
  let answer: ChannelsAnswer = { channels: [], cells: [] };
  let loadChart: Chart | undefined;
  let held: { id: string; words: WordsAnswer } | undefined;
  const isShown = (): boolean => selection.chosen.view === '1553';

  const refreshChannels = poll(500, isShown, async () => {
    const { channel } = selection.chosen;
    answer = await get<ChannelsAnswer>('1553', { channel });
    if (channel !== selection.chosen.channel) return;
    const { channels, shown, cells } = answer;
    const [busiest] = cells.toSorted((a, b) => b.count - a.count);
    if (busiest && !selection.chosen.address)
      selection.change({ channel: shown, address: addressOf(busiest) });
    const health = channels.find(({ id }) => id === shown)?.health;
    const hint = ['It shows what an adapter publishes. Try ', h('code', {}, 'longeron monitor sim:'), '.'];
    render(byId('no-1553'), channels.length === 0 && emptyState('No 1553 traffic yet', hint));
    render(
      byId('channels'),
      channels.map((channel) => channelButton(channel, channel.id === shown, selection)),
    );
    render(byId('health'), health && healthView(health));
    render(byId('grid'), cells.length > 0 && gridView(cells, health?.silentTerminals ?? [], selection));
    byId('load').hidden = !health;
    if (health) await drawLoad(`1553/health/${shown}:busLoadPercent`);
  });

  async function drawLoad(plot: string): Promise<void> {
    const load = await get<PlotsAnswer>('plots', {
      plot,
      fromMs: String(-LOAD_SPAN_MS),
      toMs: '0',
      width: '600',
    });
    const lines = load.lines.map((line) => ({
      ...line,
      values: line.values.map((percent) => percent && Number(percent.toPrecision(3))),
      colour: 0,
      title: 'Bus load',
      fromZero: true,
    }));
    if (!loadChart) byId('load').append((loadChart = new Chart(lines)).element);
    loadChart.show(lines, load);
  }

  const refreshWords = poll(200, isShown, async () => {
    const cell = answer.cells.find((one) => addressOf(one) === selection.chosen.address);
    if (!cell)
      return render(byId('words'), emptyState('No message chosen', 'Click a cell to see its raw words.'));
    const id = `${answer.shown}/${addressOf(cell)}`;
    if (held?.id !== id) held = undefined;
    const words = held?.words ?? (await get<WordsAnswer>('1553/words', { address: id }));
    const toggle = (): void => {
      held = held ? undefined : { id, words };
      refreshWords();
    };
    const pause = h(
      'button.pause',
      { class: held && 'is-paused', onclick: toggle },
      held ? 'Resume' : 'Pause',
    );
    render(byId('words'), wordsView(cell, words, pause, selection));
  });

  selection.onChange(() => {
    refreshChannels();
    refreshWords();
  });
}

function channelButton({ id, health }: Channel, isShown: boolean, selection: Selection): View {
  const load = health?.busLoadPercent;
  return h(
    'button.channel',
    { 'aria-pressed': isShown, onclick: () => selection.change({ channel: id, address: '' }) },
    h('strong', {}, `Channel ${id} `, h('span.dim', {}, health?.name)),
    h('meter', { value: load ?? 0, max: 100, 'aria-hidden': true }),
    h(
      'span.figures',
      {},
      load === undefined ? 'no report yet' : `${load.toFixed(1)}% load`,
      (health?.errors.length ?? 0) > 0 && badge('alarm', 'errors'),
      health?.stale && badge('stale'),
    ),
  );
}

function healthView(health: Health): Child {
  const fact = (term: string, text: Child): View => h('div', {}, h('dt', {}, term), h('dd', {}, text));
  const trouble = (term: string, state: 'alarm' | 'warning' | 'stale', text: string): View =>
    fact(term, text ? badge(state, text) : h('span.dim', {}, 'none'));
  return [
    health.stale && fact('Last report', badge('stale', `${formatAge(health.ageMs)} ago`)),
    fact('Transactions', [formatCount(health.count), h('span.dim', {}, ` at ${formatRate(health.rateHz)}`)]),
    trouble('Errors', 'alarm', tallyText(health.errors)),
    trouble('Not answering', 'alarm', health.silentTerminals.map((rt) => `RT ${rt}`).join(', ')),
    trouble('Stale messages', 'stale', health.staleMessages.join(', ')),
    trouble('Gaps in the input', 'warning', tallyText(health.gaps)),
  ];
}

function wordsView(
  cell: Cell,
  { latest, latestFailed }: WordsAnswer,
  pause: View,
  selection: Selection,
): Child {
  const links = cell.messages.map(({ name, topic }) =>
    topic ? h('a', selection.link({ view: 'topics', topic, search: '' }), name) : h('span', {}, name),
  );
  const isLatest = latestFailed?.time === latest?.time;
  return [
    h(
      'header',
      {},
      h('h2', {}, h('span', {}, titleOf(cell)), pause),
      h(
        'dl.pairs',
        {},
        links.length > 0 && h('div', {}, h('dt', {}, 'Decoded as'), h('dd.links', {}, links)),
        h('div', {}, h('dt', {}, 'Transactions'), h('dd', {}, formatCount(cell.count))),
        h('div', {}, h('dt', {}, 'Errors'), h('dd', {}, tallyText(cell.errors) || 'none')),
      ),
    ),
    latest
      ? transactionView('Latest', latest)
      : emptyState('No words', 'No raw message has come for this address.'),
    latestFailed && !isLatest && transactionView('Latest with errors', latestFailed),
  ];
}
