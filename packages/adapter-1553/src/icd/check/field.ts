import type { ValueRange } from '@longeron/core';
import {
  isIntegerType,
  isScaled,
  MAX_WORDS,
  WORD_BITS,
  type FieldType,
  type Limits,
  type ValueField,
} from '../model.js';
import { isList, type Node } from '../read/node.js';
import { FIELD_TYPES, integerRange } from '../values/field-types.js';
import { quote, type Mistakes } from './mistakes.js';
import { parseInteger } from './numbers.js';
import { checkPosition, POSITION_KEYS, type Position } from './position.js';
import { Section } from './section.js';

const VALUE_KEYS = ['type', 'scale', 'offset', 'unit', 'enum', 'limits', 'wordOrder'];
const KEYS = [...POSITION_KEYS, ...VALUE_KEYS, 'description', 'layout'];
const TYPES = Object.keys(FIELD_TYPES) as (FieldType | 'spare')[];
const WORD_ORDERS = ['msw-first', 'lsw-first'] as const;
const WORD_ORDER_ALIASES = {
  'msb-first': 'msw-first',
  'high-first': 'msw-first',
  'big-endian': 'msw-first',
  big: 'msw-first',
  'lsb-first': 'lsw-first',
  'low-first': 'lsw-first',
  'little-endian': 'lsw-first',
  little: 'lsw-first',
} as const;

/** A field as written. One in a layout is checked once, and placed wherever the layout is used. */
export interface FieldSpec {
  readonly name: string;
  readonly section: Section;
  /** Whether it had mistakes of its own, from which no more should be derived. */
  readonly faulty: boolean;
  readonly type: FieldType | 'spare';
  readonly layout: string | undefined;
  readonly position: Position;
  readonly wordOrder: (typeof WORD_ORDERS)[number] | undefined;
  readonly meaning: Pick<ValueField, 'scale' | 'offset' | 'unit' | 'description' | 'labels' | 'limits'>;
}

function checkLabels(field: Section): Record<string, string> | undefined {
  const section = field.section('enum');
  if (!section) return undefined;
  const labels = new Map<bigint, string>();
  const uses = new Map<string, number>();
  for (const key of section.entries.keys()) {
    const [number, label] = [parseInteger(key), section.text(key)];
    if (number === undefined)
      section.mistake(`has ${quote(key)} where a whole number belongs, as in 0: off`, key);
    else if (labels.has(number)) section.mistake(`names ${number} twice`, key);
    else if (label === undefined) section.mistake(`needs a label for ${number}`, key);
    else {
      labels.set(number, label);
      uses.set(label, (uses.get(label) ?? 0) + 1);
    }
  }
  // A label travels as its number, so two numbers with one label could not be told apart.
  const distinct = [...labels].map(([number, label]): [string, string] => {
    if (uses.get(label) === 1) return [String(number), label];
    field.mistakes.notice(
      section.place,
      `${section.name} repeats ${quote(label)}, so each gets its number added`,
    );
    return [String(number), `${label} (${number})`];
  });
  if (new Set(distinct.map(([, label]) => label)).size < distinct.length) section.mistake('repeats a label');
  return distinct.length > 0 ? Object.fromEntries(distinct) : undefined;
}

function checkRange(limits: Section, level: string): ValueRange | undefined {
  let node = limits.node(level);
  if (!node) return undefined;
  if (isList(node.value) && node.value.length === 2) {
    node = { place: node.place, value: new Map(node.value.map((end, at) => [at ? 'max' : 'min', end])) };
  } else if (typeof node.value === 'string' || isList(node.value)) {
    return limits.mistake(`needs ${level} as [min, max] or { min, max }`, level);
  }
  const range = new Section(node, `${limits.name}.${level}`, limits.mistakes, ['min', 'max']);
  const [min, max] = [range.number('min'), range.number('max')];
  if (min === undefined) return max === undefined ? undefined : { max };
  if (max === undefined) return { min };
  return min <= max ? { min, max } : range.mistake(`has its min, ${min}, above its max, ${max}`);
}

function checkLimits(field: Section): Limits | undefined {
  const section = field.section('limits', ['warning', 'alarm']);
  if (!section) return undefined;
  const [warning, alarm] = [checkRange(section, 'warning'), checkRange(section, 'alarm')];
  return { ...(warning && { warning }), ...(alarm && { alarm }) };
}

/** Keys that the type would ignore. Ignoring them quietly would give wrong values. */
function checkKeysFit({ section, type, layout, meaning }: Omit<FieldSpec, 'faulty'>): void {
  const forbid = (key: string, why: string): void => {
    if (section.has(key)) section.mistake(`${why}, so it takes no ${quote(key)}`, key);
  };
  if (layout !== undefined) {
    for (const key of [...VALUE_KEYS, 'bits', 'msb', 'lsb']) forbid(key, 'is a layout');
  } else if (type === 'bool' || type === 'ascii') {
    if (meaning.scale !== 1) forbid('scale', `is ${type}`);
    if (meaning.offset !== 0) forbid('offset', `is ${type}`);
    forbid('limits', `is ${type}`);
    if (type === 'ascii') forbid('wordOrder', 'is ascii');
  }
  if (type === 'spare' || layout !== undefined) return;
  if (!isIntegerType(type)) forbid('enum', `is ${type}`);
  else if (isScaled(meaning)) forbid('enum', 'is scaled');
}

export function checkField(name: string, node: Node, parent: string, mistakes: Mistakes): FieldSpec {
  const before = mistakes.count;
  const section = new Section(node, `${parent}.${name}`, mistakes, KEYS);
  const written = section.choice('type', TYPES) ?? 'uint';
  const [unit, description] = [section.text('unit'), section.text('description')];
  const [labels, limits] = [checkLabels(section), checkLimits(section)];
  const scale = section.number('scale') ?? 1;
  if (scale === 0) section.mistake('has scale 0, which would make every value the same', 'scale');
  const spec = {
    name,
    section,
    // A flag with names for its two states is a one-bit enum.
    type: written === 'bool' && labels ? 'uint' : written,
    layout: section.text('layout'),
    position: checkPosition(section, FIELD_TYPES[written].defaultBits),
    wordOrder: section.choice('wordOrder', WORD_ORDERS, WORD_ORDER_ALIASES),
    meaning: {
      scale,
      offset: (section.number('offset') ?? 0) + 0,
      ...(unit && { unit }),
      ...(description && { description }),
      ...(labels && { labels }),
      ...(limits && { limits }),
    },
  };
  checkKeysFit(spec);
  return { ...spec, faulty: mistakes.count > before };
}

/** The checks that need the width, which is known only once the field is placed. */
export function checkWidth({ section, type, meaning }: FieldSpec, bits: number): boolean {
  const { allows, widths } = FIELD_TYPES[type];
  const before = section.mistakes.count;
  if (!allows(bits) || bits > MAX_WORDS * WORD_BITS) {
    section.mistake(`has ${bits} bits, but ${type} takes ${widths}`, 'bits');
  } else if (meaning.labels && type !== 'spare') {
    const [least, most] = integerRange(type, bits);
    const misfit = Object.keys(meaning.labels).find((key) => BigInt(key) < least || BigInt(key) > most);
    if (bits > 32) section.mistake(`has ${bits} bits, but a field with an enum has at most 32`, 'enum');
    else if (misfit) section.mistake(`has a label for ${misfit}, but holds only ${least} to ${most}`, 'enum');
  }
  return section.mistakes.count === before;
}
