import { LongeronError } from '@longeron/core';
import { quote, suggest } from '../check/mistakes.js';
import { isIntegerType, isScaled, type Field, type MessageDefinition, type ValueField } from '../model.js';
import { asDecoded, judgeOf, testOf } from './conditions.js';
import { readerOf } from './decoder.js';
import { bitsOf, misfit, writeBits } from './field-bits.js';

interface Assignment {
  readonly name: string;
  readonly field: ValueField;
  readonly value: unknown;
}

/** Pairs every value field with what was given for it. */
function assign(fields: readonly Field[], given: unknown, place: string, problems: string[]): Assignment[] {
  const isObject = typeof given === 'object' && given !== null && !Array.isArray(given);
  if (!isObject && given !== undefined) problems.push(misfit(place, given, 'it takes an object of values'));
  const values = new Map(isObject ? Object.entries(given) : []);
  const assignments = fields.flatMap((field) => {
    const name = `${place}.${field.name}`;
    const value: unknown = values.get(field.name);
    values.delete(field.name);
    return field.type === 'group' ? assign(field.fields, value, name, problems) : [{ name, field, value }];
  });
  for (const key of values.keys()) {
    const names = fields.map(({ name }) => name);
    problems.push(`${place} has no field ${quote(key)}; ${suggest(key, names)}`);
  }
  return assignments;
}

/** Whether each value of the field has just one pattern of bits. NaN, -0 and a wide `true` have several. */
function isExact(field: ValueField): boolean {
  if (field.type === 'bool') return field.bits === 1;
  const rounds = isScaled(field) && field.bits > 32;
  return field.type === 'ascii' || (isIntegerType(field.type) && field.type !== 'sign-magnitude' && !rounds);
}

/** How many of the field's bits are set in `marks`. */
function marked({ runs }: ValueField, marks: readonly number[]): 'none' | 'some' | 'all' {
  let [any, all] = [false, true];
  for (const { index, shift, bits } of runs) {
    const mask = (1 << bits) - 1;
    const set = ((marks[index] ?? 0) >> shift) & mask;
    any ||= set !== 0;
    all &&= set === mask;
  }
  return all ? 'all' : any ? 'some' : 'none';
}

/** A message's words as they fill, with the bits that a field has already claimed. */
class Draft {
  words: number[];
  readonly claimed: number[];

  constructor(wordCount: number) {
    this.words = new Array<number>(wordCount).fill(0);
    this.claimed = [...this.words];
  }

  /** Gives the problem, if there is one. */
  write({ name, field, value }: Assignment): string | undefined {
    const bits = bitsOf(field, value);
    if (typeof bits === 'string') return misfit(name, value, bits);
    if (marked(field, this.claimed) === 'none') writeBits(field, bits, this.words);
    else {
      const own = [...this.words];
      writeBits(field, bits, own);
      const merged = this.words.map((word, at) => word | ((own[at] ?? 0) & ~(this.claimed[at] ?? 0)));
      const read = readerOf(field)(merged);
      if (read !== value && !Object.is(read, asDecoded(field, value))) {
        return misfit(name, value, 'it overlaps another field, whose value disagrees');
      }
      this.words = merged;
    }
    writeBits(field, -1n, this.claimed);
    return undefined;
  }
}

/**
 * The data words for a message's values. Every field needs a value, unless `when` fixes it or other fields cover
 * all of its bits. Spare bits are 0. All that is wrong is refused in one error.
 */
export function encodeValues(message: MessageDefinition, values: unknown): number[] {
  const problems: string[] = [];
  const assignments = assign(message.fields, values, message.name, problems);
  const given = assignments.filter(({ value }) => value !== undefined);
  const draft = new Draft(message.wordCount);
  for (const exact of [true, false]) {
    for (const assignment of given) {
      const problem = isExact(assignment.field) === exact ? draft.write(assignment) : undefined;
      if (problem) problems.push(problem);
    }
  }

  const missing = assignments.filter(({ value }) => value === undefined);
  for (const { name, field } of missing) {
    const [value, ...others] = message.when.find((condition) => condition.field === field)?.values ?? [];
    const problem = value !== undefined && others.length === 0 && draft.write({ name, field, value });
    if (problem) problems.push(problem);
  }
  const unset = missing.filter(({ field }) => marked(field, draft.claimed) !== 'all');
  if (unset.length > 0) problems.push(`no value for ${unset.map(({ name }) => name).join(', ')}`);

  if (problems.length === 0 && judgeOf(message)(draft.words) === 'other-layout') {
    for (const { path, values } of message.when.filter((condition) => !testOf(condition)(draft.words))) {
      problems.push(`${message.name}.${path.join('.')} must be ${values.join(' or ')}, as its "when" says`);
    }
  }
  if (problems.length > 0) throw new LongeronError('INVALID_VALUE', problems.join('; '));
  return draft.words;
}
