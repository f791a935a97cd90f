import type { Condition, MessageDefinition, Value, ValueField } from '../model.js';
import { readerOf, type Words } from './decoder.js';
import { writeField } from './field-bits.js';

/** What a message's `when` and `rejectWhen` say of some words. */
export type Verdict = 'accepted' | 'rejected' | 'other-layout';

/** The value as it comes back from the bus: a label as its number, and 0.1 as the nearest step. */
export function asDecoded(field: ValueField, value: unknown): Value | undefined {
  const words: number[] = [];
  writeField(field, value, words);
  return readerOf(field)(words);
}

export function testOf({ field, values }: Condition): (words: Words) => boolean {
  const read = readerOf(field);
  const wanted = new Set(values.map((value) => asDecoded(field, value)));
  return (words) => wanted.has(read(words));
}

const judges = new WeakMap<MessageDefinition, (words: Words) => Verdict>();

export function judgeOf(message: MessageDefinition): (words: Words) => Verdict {
  let judge = judges.get(message);
  if (judge) return judge;
  const selectors = message.when.map(testOf);
  const faults = message.rejectWhen.map(testOf);
  judge = (words) => {
    for (const holds of selectors) if (!holds(words)) return 'other-layout';
    for (const holds of faults) if (holds(words)) return 'rejected';
    return 'accepted';
  };
  judges.set(message, judge);
  return judge;
}
