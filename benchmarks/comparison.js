import { runTrial } from './child.js';

const UNITS = {
  rate: { label: 'thousand/s', scale: 1 / 1000 },
  median: { label: 'µs, median', scale: 1 },
  p99: { label: 'µs, 99th percentile', scale: 1 },
  peakMiB: { label: 'MiB', scale: 1 },
  ms: { label: 'ms', scale: 1 },
};

const medianOf = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
const shown = (number) => Number(number.toPrecision(3)).toLocaleString('en-US');

let trials = 0;

/**
 * Runs each case once a round, in turn, so that a noisy moment is spread over all. Resolves to the figures of
 * each round by case. `startBroker` gives each trial a broker of its own, with nothing stored in it.
 */
export async function measure({ cases, settings, startBroker }, rounds) {
  const results = new Map(Object.keys(cases).map((label) => [label, []]));
  for (let round = 0; round < rounds; round++) {
    for (const [label, own] of Object.entries(cases)) {
      const broker = await startBroker?.();
      try {
        results
          .get(label)
          .push(await runTrial({ name: `t${++trials}`, url: broker?.url, ...settings, ...own }));
      } finally {
        await broker?.dispose();
      }
    }
  }
  return results;
}

/** The lines that report one comparison: medians, spreads, and ratios against their targets. */
export function* report({ title, figures, ratios, notes }, results) {
  const all = (label, figure) => results.get(label).map((result) => result[figure]);
  const median = (label, figure = figures[0]) => medianOf(all(label, figure));
  yield `\n${title}`;
  for (const figure of figures) {
    const { label: unit, scale } = UNITS[figure];
    for (const label of results.keys()) {
      const values = all(label, figure).map((value) => value * scale);
      const spread = `${shown(Math.min(...values))} to ${shown(Math.max(...values))}`;
      yield `  ${label.padEnd(28)} ${shown(medianOf(values)).padStart(7)} ${unit} (${spread})`;
    }
  }
  for (const { of, to, figure = figures[0], atLeast, atMost } of ratios) {
    // Of several rivals, the quickest counts.
    const [rival] = [to].flat().sort((a, b) => median(b, figure) - median(a, figure));
    const ratio = median(of, figure) / median(rival, figure);
    const verdict = ratio < atLeast || ratio > atMost ? 'MISSED' : 'met';
    const target = (atLeast && `at least ${atLeast}`) || (atMost && `at most ${atMost}`);
    const which = figures.length > 1 ? ` (${figure})` : '';
    yield `  ${of} / ${rival}${which}: ${ratio.toFixed(2)}×${target ? `, ${target}: ${verdict}` : ''}`;
  }
  if (notes) yield `  ${notes(median)}`;
}
