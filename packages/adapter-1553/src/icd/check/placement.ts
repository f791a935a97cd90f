import { MAX_WORDS, WORD_BITS, type BitRun, type Field, type Order } from '../model.js';
import { checkWidth, type FieldSpec } from './field.js';
import { quote, refuse, suggest } from './mistakes.js';
import { spanOf, type Convention } from './position.js';

const MAX_LAYOUT_DEPTH = 8;
const MAX_MESSAGE_FIELDS = 2_000;
const MAX_FIELDS = 250_000;

/** What the messages of one ICD share while they are placed. */
export interface Layouts {
  readonly byName: ReadonlyMap<string, readonly FieldSpec[]>;
  /** Whether any of them has a mistake. */
  readonly faulty: boolean;
  /** How many fields have been placed, layouts expanded. */
  placed: number;
}

/** Fields in their places, and the bit after the furthest of them. */
export interface Placed {
  readonly fields: Field[];
  readonly end: number;
}

/** The runs of a span in the order in which they are sent. */
function runsOf(start: number, bits: number, bitOrder: Order): BitRun[] {
  const runs: BitRun[] = [];
  for (let at = start; at < start + bits;) {
    const within = at % WORD_BITS;
    const length = Math.min(WORD_BITS - within, start + bits - at);
    const shift = bitOrder === 'msb-first' ? WORD_BITS - within - length : within;
    runs.push({ index: Math.floor(at / WORD_BITS), shift, bits: length });
    at += length;
  }
  return runs;
}

function significantFirst(spec: FieldSpec, start: number, bits: number, bitOrder: Order): BitRun[] {
  const ordered = (runs: BitRun[]): BitRun[] =>
    (spec.wordOrder ? spec.wordOrder === 'msw-first' : bitOrder === 'msb-first') ? runs : runs.reverse();
  if (spec.type !== 'ascii') return ordered(runsOf(start, bits, bitOrder));
  // Characters come in the order sent, whichever end of each comes first.
  return Array.from({ length: bits / 8 }, (_, at) => ordered(runsOf(start + at * 8, 8, bitOrder))).flat();
}

/** Gives each of a message's fields its bits, and expands its layouts. */
export function placeFields(
  message: string,
  specs: readonly FieldSpec[],
  convention: Convention,
  layouts: Layouts,
): Placed {
  const placedBefore = layouts.placed;

  function count({ section }: FieldSpec): void {
    if (++layouts.placed > MAX_FIELDS) {
      refuse(section.place, `the ICD has more than ${MAX_FIELDS} fields, layouts expanded; split it`);
    }
    if (layouts.placed - placedBefore > MAX_MESSAGE_FIELDS) {
      refuse(section.place, `${message} has more than ${MAX_MESSAGE_FIELDS} fields, layouts expanded`);
    }
  }

  function placeLayout(spec: FieldSpec, layout: string, start: number, open: string[]): Placed | undefined {
    const inner = layouts.byName.get(layout);
    const mistake = (text: string): undefined => spec.section.mistake(text, 'layout');
    if (!inner)
      return mistake(`has an unknown layout ${quote(layout)}; ${suggest(layout, layouts.byName.keys())}`);
    if (open.includes(layout)) return mistake(`makes the layout ${quote(layout)} contain itself`);
    if (open.length === MAX_LAYOUT_DEPTH) return mistake(`nests layouts more than ${MAX_LAYOUT_DEPTH} deep`);
    const { fields, end } = placeAll(inner, start, [...open, layout]);
    const { description } = spec.meaning;
    const group: Field = {
      name: spec.name,
      type: 'group',
      position: start,
      fields,
      ...(description && { description }),
    };
    return { fields: fields.length > 0 ? [group] : [], end };
  }

  function placeOne(spec: FieldSpec, origin: number, next: number, open: string[]): Placed | undefined {
    const { name, type, layout, section, position } = spec;
    // A layout's "bit" is that of its first bit.
    const span = spanOf(
      layout !== undefined && position.bit ? { ...position, defaultBits: 1 } : position,
      convention,
    );
    if (typeof span === 'string') return section.mistake(span, 'bit');
    if (span.doubt) section.mistakes.notice(section.place, `${section.name} ${span.doubt}`);
    const start = span.start === undefined ? next : origin + span.start;
    if (layout !== undefined) return placeLayout(spec, layout, start, open);
    if (!checkWidth(spec, span.bits)) return undefined;
    const end = start + span.bits;
    if (end > MAX_WORDS * WORD_BITS) {
      const where = `ends in word ${Math.ceil(end / WORD_BITS)}${open.length > 0 ? ` of ${message}` : ''}`;
      return section.mistake(`${where}, but a message has at most ${MAX_WORDS} data words`);
    }
    if (type === 'spare') return { fields: [], end };
    const runs = significantFirst(spec, start, span.bits, convention.bitOrder);
    return { fields: [{ name, type, bits: span.bits, runs, ...spec.meaning }], end };
  }

  function placeAll(group: readonly FieldSpec[], origin: number, open: string[]): Placed {
    const fields: Field[] = [];
    let [next, end] = [origin, origin];
    for (const spec of group) {
      count(spec);
      const placed = spec.faulty ? undefined : placeOne(spec, origin, next, open);
      if (!placed) continue;
      fields.push(...placed.fields);
      next = placed.end;
      end = Math.max(end, next);
    }
    return { fields, end };
  }

  return placeAll(specs, 0, []);
}
