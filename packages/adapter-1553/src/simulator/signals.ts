import type { ValueRange } from '@longeron/core';
import { isIntegerType, isScaled, kindOf, type Value, type ValueField } from '../icd/model.js';
import { rangeOf } from '../icd/values/field-types.js';
import type { Random } from './random.js';

/** A field's value at a time since the start. */
export type Signal = (seconds: number) => Value;

/** A field that could hold more than this, such as any float, moves within a range that a person can read. */
const WIDEST_SPAN = 2 ** 32;
const USUAL_SPAN = 1000;

/** A made-up value that always fits the field: numbers swing within their limits, and the rest step. */
export function signalOf(field: ValueField, random: Random): Signal {
  const labels = Object.values(field.labels ?? {});
  if (field.type === 'bool') return stepping([false, true], random);
  if (labels.length > 0) return stepping(labels, random);
  if (field.type === 'ascii') {
    const words = ['ALFA', 'BRAVO', 'CHARLIE', 'DELTA'].map((word) => word.slice(0, field.bits / 8));
    return stepping(words, random);
  }

  const wave = swinging(plausibleRange(field), random);
  if (kindOf(field) === 'bigint') return (seconds) => BigInt(Math.round(wave(seconds)));
  return isIntegerType(field.type) && !isScaled(field) ? (seconds) => Math.round(wave(seconds)) : wave;
}

function stepping(values: readonly Value[], random: Random): Signal {
  const [holdSeconds, phase] = [2 + 4 * random(), values.length * random()];
  return (seconds) => values[Math.floor(seconds / holdSeconds + phase) % values.length]!;
}

/** A slow swing with a faster ripple, which together cover the middle nine tenths of the range. */
function swinging({ min, max }: Required<ValueRange>, random: Random): (seconds: number) => number {
  const [periodSeconds, phase] = [10 + 40 * random(), 2 * Math.PI * random()];
  return (seconds) => {
    const angle = (2 * Math.PI * seconds) / periodSeconds + phase;
    return min + (max - min) * (0.5 + 0.41 * Math.sin(angle) + 0.04 * Math.sin(4.7 * angle));
  };
}

function plausibleRange(field: ValueField): Required<ValueRange> {
  let { min, max } = rangeOf(field);
  for (const limit of [field.limits?.alarm, field.limits?.warning]) {
    const [low, high] = [Math.max(min, limit?.min ?? min), Math.min(max, limit?.max ?? max)];
    if (low <= high) [min, max] = [low, high];
  }
  const { offset } = field;
  const step = Math.abs(field.scale);
  if (max - min <= WIDEST_SPAN * Math.max(step, 1)) return { min, max };
  const reach = isIntegerType(field.type) ? WIDEST_SPAN * step : USUAL_SPAN * step;
  const centre = Math.min(Math.max(offset, min), max);
  return { min: Math.max(min, centre - reach), max: Math.min(max, centre + reach) };
}
