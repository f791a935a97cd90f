import { interned } from '@longeron/core/internal';
import { isScaled, kindOf, WORD_BITS, type BitRun, type ValueField } from '../model.js';
import { FIELD_TYPES } from './field-types.js';

/**
 * Builds one function of the data words, `w`. Its source holds only this module's own text and numbers:
 * names, labels and all else from an ICD reach it as constants, by index.
 */
export class Code {
  readonly #constants: unknown[] = [];

  /** An identifier that stands for the value. */
  constant(value: unknown): string {
    return `c${this.#constants.push(interned(value)) - 1}`;
  }

  compile<T>(body: string): T {
    const constants = this.#constants.map((_, index) => `const c${index} = c[${index}];`).join('');
    // V8 shares the code of equal sources, and then cannot build in their constants, which is three times slower.
    const unlike = `/* ${Math.random()} */`;
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- see the comment on this class
    const make = new Function(
      'c',
      `'use strict'; ${unlike} ${constants} return function (w, report) { ${body} };`,
    );
    return (make as (constants: unknown[]) => T)(this.#constants);
  }
}

/** The unsigned number in `count` of the field's bits, after its `skip` most significant ones. At most 53. */
function unsigned(runs: readonly BitRun[], skip: number, count: number): string {
  const terms: string[] = [];
  const end = skip + count;
  let passed = 0;
  for (const { index, shift, bits } of runs) {
    const [from, to] = [Math.max(skip, passed), Math.min(end, passed + bits)];
    passed += bits;
    if (from >= to) continue;
    const part =
      to - from === WORD_BITS
        ? `w[${index}]`
        : `(w[${index}] >> ${shift + passed - to} & ${2 ** (to - from) - 1})`;
    terms.push(to === end ? part : `${part} * ${2 ** (end - to)}`);
  }
  return `(${terms.join(' + ') || 0})`;
}

function halves({ runs, bits }: ValueField, skip = 0): [high: string, low: string] {
  const split = Math.max(skip, bits - 32);
  return [unsigned(runs, skip, split - skip), unsigned(runs, split, bits - split)];
}

/** The field's bits after the first `skip`, as a number or, in a field of over 53 bits, a bigint. */
function magnitude(field: ValueField, skip: number): string {
  if (field.bits <= 53) return unsigned(field.runs, skip, field.bits - skip);
  const [high, low] = halves(field, skip);
  return `(BigInt(${high}) << 32n | BigInt(${low}))`;
}

/** NaN when a digit is over 9. */
function fromBcd(packed: number): number {
  let value = 0;
  for (let shift = 28; shift >= 0; shift -= 4) {
    const digit = (packed >>> shift) & 0xf;
    value = digit > 9 ? NaN : value * 10 + digit;
  }
  return value;
}

function fromAscii(...codes: number[]): string {
  while (codes.at(-1) === 0) codes.pop();
  return String.fromCharCode(...codes);
}

/** An expression for the value before scaling. It may use the variables `t` and `u`. */
function unscaled(field: ValueField, code: Code): string {
  const { type, bits, runs } = field;
  const wide = bits > 53;
  switch (type) {
    case 'bool':
      return `${magnitude(field, 0)} !== 0`;
    case 'uint':
      return magnitude(field, 0);
    case 'int':
      if (wide) return `BigInt.asIntN(${bits}, ${magnitude(field, 0)})`;
      if (bits <= 32) return `(${magnitude(field, 0)} << ${32 - bits} >> ${32 - bits})`;
      return `(${magnitude(field, 1)} - ${unsigned(runs, 0, 1)} * ${2 ** (bits - 1)})`;
    case 'sign-magnitude':
      return `(t = ${magnitude(field, 1)}, ${unsigned(runs, 0, 1)} ? ${wide ? '0n' : '0'} - t : t)`;
    case 'bcd': {
      const [high, low] = halves(field).map((half) => `${code.constant(fromBcd)}(${half})`);
      const value = wide ? 'BigInt(t) * 100000000n + BigInt(u)' : 't * 1e8 + u';
      return `(t = ${high}, u = ${low}, t + u >= 0 ? ${value} : undefined)`;
    }
    case 'ascii': {
      const characters = Array.from({ length: bits / 8 }, (_, at) => unsigned(runs, at * 8, 8));
      return `${code.constant(fromAscii)}(${characters.join(', ')})`;
    }
    default:
      return `${code.constant(FIELD_TYPES[type].float?.decode)}(${halves(field).join(', ')}, ${bits})`;
  }
}

/** Statements that leave the field's value in `v`, before any label: undefined if the bits are no value. */
export function valueCode(field: ValueField, code: Code): string {
  const read = `v = ${unscaled(field, code)};`;
  if (!isScaled(field) || kindOf(field) !== 'number') return read;
  // Adding an offset of 0 is not idle: it turns -0 into 0.
  const scale = `v = ${field.bits > 53 ? 'Number(v)' : 'v'} * ${Number(field.scale)} + ${Number(field.offset)};`;
  return field.type === 'bcd' ? `${read} if (v !== undefined) ${scale}` : `${read} ${scale}`;
}

/** An expression for `v`, or for its label where it has one. */
export function labelCode({ labels }: ValueField, code: Code): string {
  if (!labels) return 'v';
  const byNumber = new Map(Object.entries(labels).map(([number, label]) => [Number(number), label]));
  return `${code.constant(byNumber)}.get(v) ?? v`;
}
