import type { PlotsAnswer } from '../../src/api.js';
import { get, poll } from '../client.js';
import { byId, emptyState, h, render, type View } from '../dom.js';
import type { Selection } from '../selection.js';
import { Chart, type Span } from './chart.js';
import type { ColouredLine } from './legend.js';

const SPANS_SECONDS = [5, 30, 60, 300, 3600];
const MIN_SPAN_MS = 0.1;
const MAX_SPAN_MS = 86_400_000;

/** The plots, with their pause and zoom. The server thins each answer, so zooming in brings out more detail. */
export class PlotPane {
  readonly #strips = byId('strips');
  readonly #refresh: () => void;
  #charts = new Map<string, Chart>();
  #shown: PlotsAnswer | undefined;
  #shownQuery = '';
  /** While paused, where each line ends. */
  #pausedEnds: Map<string, number> | undefined;
  #zoom: Span | undefined;

  constructor(private readonly selection: Selection) {
    this.#refresh = poll(
      100,
      () => selection.chosen.view === 'topics' && selection.chosen.plots.length > 0,
      () => this.#fetch(),
    );
    selection.onChange(() => this.#changed());
    this.#strips.addEventListener('dblclick', () => this.#zoomTo(undefined));
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => this.#draw());
    this.#changed();
  }

  /** Acts on a key, and says whether it was one of the pane's. */
  press(key: string): boolean {
    const action = this.#actions().find((one) => one.key === key || (key === '=' && one.key === '+'));
    action?.run();
    return action !== undefined;
  }

  #actions(): { key: string; text: string; name: string; run: () => void }[] {
    const pause = this.#pausedEnds ? 'Resume' : 'Pause';
    return [
      { key: 'p', text: pause, name: pause, run: () => this.#togglePause() },
      { key: '[', text: '←', name: 'Earlier', run: () => this.#move(1, -0.5) },
      { key: ']', text: '→', name: 'Later', run: () => this.#move(1, 0.5) },
      { key: '-', text: '−', name: 'Zoom out', run: () => this.#move(2, 0) },
      { key: '+', text: '+', name: 'Zoom in', run: () => this.#move(0.5, 0) },
    ];
  }

  #query(): URLSearchParams {
    const { plots, spanSeconds } = this.selection.chosen;
    const { fromMs, toMs } = this.#zoom ?? { fromMs: -1000 * spanSeconds, toMs: 0 };
    return new URLSearchParams([
      ...plots.flatMap((id) => [
        ['plot', id],
        ['endMs', String(this.#pausedEnds?.get(id) ?? '')],
      ]),
      ...Object.entries({ fromMs, toMs, width: this.#strips.clientWidth }).map((pair) => pair.map(String)),
    ]);
  }

  async #fetch(): Promise<void> {
    const query = this.#query().toString();
    if (this.#pausedEnds && query === this.#shownQuery && !this.#shown?.behind) return;
    const answer = await get<PlotsAnswer>('plots', new URLSearchParams(query));
    if (query !== this.#query().toString()) return;
    this.#shown = answer;
    this.#shownQuery = query;
    if (this.#pausedEnds && !answer.behind) this.#pause();
    this.#draw();
  }

  /** Holds each line where it is. One with no points yet has no place to hold. */
  #pause(): void {
    const lines = this.#shown?.lines.filter(({ times }) => times.length > 0) ?? [];
    this.#pausedEnds = new Map(lines.map(({ id, endMs }) => [id, endMs]));
  }

  #togglePause(): void {
    if (this.#pausedEnds) this.#pausedEnds = this.#zoom = undefined;
    else this.#pause();
    this.#changed();
  }

  #move(factor: number, shift: number): void {
    const span = this.#zoom ?? this.#shown;
    if (!span) return;
    const widthMs = span.toMs - span.fromMs;
    const nextMs = Math.min(widthMs * factor, MAX_SPAN_MS);
    const toMs = Math.min(span.toMs + widthMs * shift + (nextMs - widthMs) / 2, 0);
    this.#zoomTo({ fromMs: toMs - nextMs, toMs });
  }

  #zoomTo(span: Span | undefined): void {
    if (span && span.toMs - span.fromMs < MIN_SPAN_MS) return;
    if (span && !this.#pausedEnds) this.#pause();
    this.#zoom = span;
    this.#changed();
  }

  #changed(): void {
    if (this.selection.chosen.plots.length === 0) this.#shown = this.#pausedEnds = this.#zoom = undefined;
    render(byId('plot-tools'), this.#tools());
    this.#draw();
    this.#refresh();
  }

  #tools(): View[] {
    const { plots, spanSeconds, overlay } = this.selection.chosen;
    const disabled = plots.length === 0;
    const buttons = this.#actions().map(({ key, text, name, run }) =>
      h(
        'button',
        {
          class: key === 'p' && (this.#pausedEnds ? 'pause is-paused' : 'pause'),
          'aria-label': name,
          'aria-keyshortcuts': key,
          title: `${name} (${key})`,
          disabled,
          onclick: run,
        },
        text,
      ),
    );
    const spans = SPANS_SECONDS.map((seconds) =>
      h(
        'button',
        {
          'aria-pressed': seconds === spanSeconds && !this.#zoom,
          onclick: () => {
            this.#zoom = undefined;
            this.selection.change({ spanSeconds: seconds });
          },
        },
        seconds < 60 ? `${seconds} s` : seconds < 3600 ? `${seconds / 60} min` : `${seconds / 3600} h`,
      ),
    );
    const toggleOverlay = (): void => this.selection.change({ overlay: !overlay });
    return [
      buttons[0]!,
      h('div.segments', { role: 'group', 'aria-label': 'Pan and zoom' }, buttons.slice(1)),
      h('div.segments', { role: 'group', 'aria-label': 'Time span' }, spans),
      h(
        'button',
        {
          'aria-pressed': overlay,
          title: 'Draw fields that have the same unit in one plot',
          onclick: toggleOverlay,
        },
        'Overlay',
      ),
    ];
  }

  #draw(): void {
    const { plots, overlay } = this.selection.chosen;
    const lines = (this.#shown?.lines ?? [])
      .map((line) => ({ ...line, colour: plots.indexOf(line.id) }))
      .filter(({ colour }) => colour >= 0);

    const charts = new Map<string, Chart>();
    for (const strip of stripsOf(lines, overlay)) {
      // A chart is made anew when anything that its options rest on changes.
      const key = JSON.stringify(strip.map(({ id, colour, labels }) => [id, colour, labels !== undefined]));
      const actions = { zoom: (span: Span) => this.#zoomTo(span), remove: (id: string) => this.#remove(id) };
      charts.set(key, this.#charts.get(key) ?? new Chart(strip, actions));
      charts.get(key)!.show(strip, this.#shown!);
    }
    for (const [key, chart] of this.#charts) if (!charts.has(key)) chart.destroy();
    for (const [index, { element }] of [...charts.values()].entries()) {
      const present = this.#strips.children[index] ?? null;
      if (present !== element) this.#strips.insertBefore(element, present);
    }
    this.#charts = charts;

    const hint = 'Click the name of a field to plot it. Drag across a plot to zoom in.';
    render(byId('no-plots'), plots.length === 0 && emptyState('No plots', hint));
  }

  #remove(id: string): void {
    this.selection.togglePlot(id);
    // The button that had the focus is gone.
    this.#strips.focus({ preventScroll: true });
  }
}

function stripsOf(lines: readonly ColouredLine[], overlay: boolean): ColouredLine[][] {
  const strips = new Map<string, ColouredLine[]>();
  for (const line of lines) {
    const key = JSON.stringify(overlay && !line.labels ? [line.unit, line.endMs] : line.id);
    strips.set(key, [...(strips.get(key) ?? []), line]);
  }
  return [...strips.values()];
}
