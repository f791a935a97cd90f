import type { Line } from '../../src/api.js';
import { formatTime } from '../format.js';
import type { ColouredLine } from './legend.js';

const FONT = `11px ${getComputedStyle(document.body).fontFamily}`;
/** The room to the right of a plot, into which its last label may reach. */
export const RIGHT_PADDING = 16;
const SECONDS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14_400, 21_600, 43_200];
const STEPS_MS = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500].concat(
  SECONDS.map((seconds) => seconds * 1000),
);

/** A colour of the present theme, which a canvas cannot take from the style sheet by itself. */
export function colour(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

const look: uPlot.Axis = {
  font: FONT,
  stroke: () => colour('dim'),
  grid: { stroke: () => colour('grid'), width: 1 },
  ticks: { show: false },
  gap: 4,
};

/** The decimals that tell ticks of this step apart. */
function decimalsFor(step: number): number {
  const [digits = '', exponent] = Number(step.toPrecision(3)).toExponential().split('e');
  return Math.min(Math.max((digits.split('.')[1]?.length ?? 0) - Number(exponent), 0), 20);
}

export function timeAxis(): uPlot.Axis {
  return {
    ...look,
    size: 22,
    incrs: STEPS_MS,
    space: (_plot, _axis, min, max) => (max - min < 10_000 ? 110 : 80),
    values: (plot, ticks, _axis, _space, step) =>
      ticks.map((tick) => {
        const text = formatTime(tick, decimalsFor(step / 1000));
        const room = plot.bbox.width / uPlot.pxRatio + RIGHT_PADDING - plot.valToPos(tick, 'x');
        return room < 3 * text.length ? '' : text;
      }),
  };
}

export function valueAxis(labels: Line['labels']): uPlot.Axis {
  // One width for all keeps the time axes of stacked plots in line.
  const axis = { ...look, size: 72, space: 26 };
  if (!labels) {
    const text = (tick: number, step: number): string => {
      if (tick === 0) return '0';
      const fixed = tick.toFixed(decimalsFor(step));
      const brief = Number(tick.toPrecision(12)).toExponential();
      return fixed.length > 9 && brief.length < fixed.length ? brief : fixed;
    };
    return { ...axis, values: (_plot, ticks, _axis, _space, step) => ticks.map((tick) => text(tick, step)) };
  }
  const incrs = Array.from({ length: 20 }, (_, power) => [1, 2, 5].map((step) => step * 10 ** power)).flat();
  const text = (tick: number): string => (labels[tick] ?? String(tick)).replace(/(?<=^.{10}).{2,}/su, '…');
  return { ...axis, space: 14, incrs, values: (_plot, ticks) => ticks.map(text) };
}

/** The values that a plot spans. One with no values still has an axis, to stay in line with the others. */
export function valueRange({ labels, fromZero }: ColouredLine): uPlot.Range.Function {
  return (_plot, min: number | null, max: number | null) => {
    if (min === null || max === null) return [0, 1];
    return labels ? [min - 0.5, max + 0.5] : uPlot.rangeNum(fromZero ? 0 : min, max, 0.1, true);
  };
}

/** Draws the limits that lie within the plot, each with its name. */
export function drawLimits(plot: uPlot, { limits }: Line): void {
  const { ctx, bbox } = plot;
  const ratio = uPlot.pxRatio;
  ctx.save();
  ctx.font = FONT.replace('11', String(11 * ratio));
  ctx.textAlign = 'left';
  ctx.lineWidth = ratio;
  for (const state of ['warning', 'alarm'] as const) {
    ctx.strokeStyle = ctx.fillStyle = colour(state);
    ctx.setLineDash((state === 'alarm' ? [8, 3] : [2, 3]).map((length) => length * ratio));
    for (const limit of [limits?.[state]?.min, limits?.[state]?.max]) {
      const y = limit === undefined ? NaN : Math.round(plot.valToPos(limit, 'y', true)) + 0.5;
      if (!(y >= bbox.top && y <= bbox.top + bbox.height)) continue;
      ctx.beginPath();
      ctx.moveTo(bbox.left, y);
      ctx.lineTo(bbox.left + bbox.width, y);
      ctx.stroke();
      const isNearTop = y < bbox.top + 14 * ratio;
      ctx.textBaseline = isNearTop ? 'top' : 'bottom';
      const x = bbox.left + (state === 'alarm' ? 100 : 6) * ratio;
      const label = [`${state} ${limit}`, x, y + (isNearTop ? 3 : -2) * ratio] as const;
      // An outline in the background's colour keeps the label legible where a line runs through it.
      ctx.save();
      ctx.setLineDash([]);
      Object.assign(ctx, { strokeStyle: colour('pane'), lineWidth: 3 * ratio, lineJoin: 'round' });
      ctx.strokeText(...label);
      ctx.restore();
      ctx.fillText(...label);
    }
  }
  ctx.restore();
}
