import { h, render } from '../dom.js';
import { formatTime } from '../format.js';
import { colour, drawLimits, RIGHT_PADDING, timeAxis, valueAxis, valueRange } from './axes.js';
import { legendEntry, type ColouredLine } from './legend.js';

/** Times that count back from a line's end. */
export interface Span {
  readonly fromMs: number;
  readonly toMs: number;
}

export interface ChartActions {
  readonly zoom: (span: Span) => void;
  readonly remove: (id: string) => void;
}

/** One strip: lines with the same clock and unit, under a legend that gives their values. */
export class Chart {
  readonly element = document.createElement('figure');
  readonly #legend = document.createElement('figcaption');
  readonly #area = document.createElement('div');
  readonly #resizes = new ResizeObserver(() => this.#plot.setSize(this.#size()));
  readonly #plot: uPlot;
  #lines: readonly ColouredLine[];
  #range: [number, number] = [0, 1];

  constructor(
    lines: readonly ColouredLine[],
    private readonly actions?: ChartActions,
  ) {
    this.#lines = lines;
    this.element.className = 'chart';
    this.element.append(this.#legend, this.#area);
    const { labels } = lines[0]!;
    const series = lines.map((line) => ({
      stroke: () => colour(`line-${line.colour % 8}`),
      width: 1.5,
      paths: labels && uPlot.paths.stepped?.({ align: 1 }),
      points: { size: 4, space: 12, fill: () => colour(`line-${line.colour % 8}`) },
    }));
    const options: uPlot.Options = {
      ...this.#size(),
      padding: [12, RIGHT_PADDING, 0, 0],
      legend: { show: false },
      scales: {
        x: { time: false, range: () => this.#range },
        y: { range: valueRange(lines[0]!) },
      },
      series: [{}, ...series],
      axes: [timeAxis(), valueAxis(labels)],
      cursor: {
        y: false,
        drag: { x: actions !== undefined, y: false, setScale: false, dist: 4 },
        // By position, since two strips may have different clocks.
        sync: actions && {
          key: 'plots',
          scales: [null, null],
          filters: { pub: (type) => type === 'mousemove' || type === 'mouseleave' },
        },
      },
      hooks: {
        draw: [(plot) => this.#lines.forEach((line) => drawLimits(plot, line))],
        setCursor: [(plot) => this.#drawLegend(plot)],
        setSelect: [(plot) => this.#zoomToSelection(plot)],
      },
    };
    this.#plot = new uPlot(options, [[], ...lines.map(() => [])], this.#area);
    this.#resizes.observe(this.#area);
  }

  show(lines: readonly ColouredLine[], { fromMs, toMs }: Span): void {
    this.#lines = lines;
    this.#range = [lines[0]!.endMs + fromMs, lines[0]!.endMs + toMs];
    const tables = lines.map(({ times, values }) => [times, values] as unknown as uPlot.AlignedData);
    this.#plot.setData(tables.length > 1 ? uPlot.join(tables.map(withDistinctTimes)) : tables[0]!);
    this.#drawLegend(this.#plot);
  }

  destroy(): void {
    this.#resizes.disconnect();
    this.#plot.destroy();
    this.element.remove();
  }

  #size(): { width: number; height: number } {
    return { width: this.#area.clientWidth || 400, height: this.#area.clientHeight || 120 };
  }

  #zoomToSelection(plot: uPlot): void {
    const { left, width } = plot.select;
    if (width === 0) return;
    const offsetAt = (position: number): number => plot.posToVal(position, 'x') - this.#lines[0]!.endMs;
    this.actions?.zoom({ fromMs: offsetAt(left), toMs: offsetAt(left + width) });
    plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
  }

  #drawLegend(plot: uPlot): void {
    const { idx } = plot.cursor;
    const cursorMs = typeof idx === 'number' ? plot.data[0][idx] : undefined;
    const { clock, endMs, times } = this.#lines[0]!;
    const date = new Date(endMs).toISOString().slice(0, 10);
    const when = cursorMs === undefined ? date : formatTime(cursorMs, clock === 'message' ? 6 : 3);
    render(
      this.#legend,
      this.#lines.map((line) => legendEntry(line, this.#range, cursorMs, this.actions?.remove)),
      times.length > 0 && h('span.clock', {}, `${clock} time · ${when} UTC`),
    );
  }
}

/** A join keeps one value for each time, which would lose a peak or a break that shares its time with the next. */
function withDistinctTimes([times, ...values]: uPlot.AlignedData): uPlot.AlignedData {
  let last = -Infinity;
  return [Array.from(times, (time) => (last = Math.max(time, last + 0.0005))), ...values];
}
