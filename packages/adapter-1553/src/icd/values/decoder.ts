import type { ValueRange } from '@longeron/core';
import {
  MAX_WORDS,
  wordsNeeded,
  type Field,
  type MessageDefinition,
  type Value,
  type ValueField,
  type Values,
  type Violation,
} from '../model.js';
import { Code, labelCode, valueCode } from './field-code.js';

export type Words = ArrayLike<number>;

/** Where a decoder leaves the violations that it finds. It stays untouched when there are none. */
export interface Report {
  violations: Violation[] | undefined;
}

type Decode = (words: Words, report: Report) => Values;
type Read = (words: Words) => Value | undefined;

function isPresent(field: Field, wordCount: number): boolean {
  if (field.type !== 'group') return wordsNeeded(field) <= wordCount;
  return field.fields.some((inner) => isPresent(inner, wordCount));
}

/** Written so that NaN is outside. */
function outside({ min = -Infinity, max = Infinity }: ValueRange): string {
  return `!(v >= ${Number(min)} && v <= ${Number(max)})`;
}

function violationCode(field: ValueField, path: readonly string[], code: Code): string {
  const { alarm, warning } = field.limits ?? {};
  const tests: [Violation['level'], string | undefined][] = [
    ['invalid', field.type === 'bcd' ? 'v === undefined' : undefined],
    ['alarm', alarm && outside(alarm)],
    ['warning', warning && outside(warning)],
  ];
  return tests
    .filter(([, test]) => test !== undefined)
    .map(([level, test]) => {
      const violation = code.constant(Object.freeze({ field: path.join('.'), level }));
      return `if (${test}) (report.violations ??= []).push(${violation});`;
    })
    .join(' else ');
}

/** Statements that fill `o<depth>` with the fields that `wordCount` words hold. */
function groupCode(fields: readonly Field[], path: readonly string[], wordCount: number, code: Code): string {
  const present = fields.filter((field) => isPresent(field, wordCount));
  const target = `o${path.length}`;
  // Names may not be in the source, so no object literal can be. Copying a template is nearly as fast, and it
  // makes even `__proto__` an ordinary key. JSON.parse gives the template a shape that V8 copies quickly.
  const template: unknown = JSON.parse(
    `{${present.map(({ name }) => `${JSON.stringify(name)}:null`).join()}}`,
  );
  const statements = present.map((field) => {
    const slot = `${target}[${code.constant(field.name)}]`;
    const inner = [...path, field.name];
    if (field.type === 'group') {
      return `{ ${groupCode(field.fields, inner, wordCount, code)} ${slot} = o${inner.length}; }`;
    }
    const invalid = field.type === 'bcd' ? `if (v === undefined) delete ${slot}; else` : '';
    return `${valueCode(field, code)} ${violationCode(field, inner, code)} ${invalid} ${slot} = ${labelCode(field, code)};`;
  });
  return `const ${target} = { ...${code.constant(template)} };\n${statements.join('\n')}`;
}

const decoders = new WeakMap<MessageDefinition, Decode>();
const readers = new WeakMap<ValueField, Read>();

/** The message's decoder. It compiles itself once for each number of words that it meets. */
export function decoderOf(message: MessageDefinition): Decode {
  let decoder = decoders.get(message);
  if (decoder) return decoder;
  const byWordCount = new Array<Decode | undefined>(MAX_WORDS + 1).fill(undefined);
  const compile = (wordCount: number): Decode => {
    const code = new Code();
    return code.compile(`let v, t, u; ${groupCode(message.fields, [], wordCount, code)} return o0;`);
  };
  decoder = (words, report) => {
    const wordCount = Math.min(words.length, message.wordCount);
    return (byWordCount[wordCount] ??= compile(wordCount))(words, report);
  };
  decoders.set(message, decoder);
  return decoder;
}

/** The values in a message's data words, whatever its `when` and `rejectWhen` say. */
export function decodeValues(message: MessageDefinition, words: Words): Values {
  return decoderOf(message)(words, { violations: undefined });
}

/** Reads one field, without its labels. It gives undefined for a field past the words. */
export function readerOf(field: ValueField): Read {
  let reader = readers.get(field);
  if (reader) return reader;
  const code = new Code();
  const guard = `if (w.length < ${wordsNeeded(field)}) return undefined;`;
  reader = code.compile<Read>(`${guard} let v, t, u; ${valueCode(field, code)} return v;`);
  readers.set(field, reader);
  return reader;
}
