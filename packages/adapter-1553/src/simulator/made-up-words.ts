import { leavesOf, type Condition, type MessageDefinition, type ValueField } from '../icd/model.js';
import { testOf } from '../icd/values/conditions.js';
import { writeBits, writeField } from '../icd/values/field-bits.js';
import type { WordsAt } from './channel.js';
import { seededRandom } from './random.js';
import { signalOf, type Signal } from './signals.js';

/** Conditions that must not all hold at once. */
type Taboo = readonly { readonly field: ValueField; readonly holds: (words: number[]) => boolean }[];

const PLAUSIBLE_ATTEMPTS = 32;
const ALL_ATTEMPTS = 128;

/** Moving values for any ICD, such that each message decodes as itself and is not rejected. */
export function madeUpWords(
  messages: readonly MessageDefinition[],
  seed: number,
  onWarning: (message: string) => void,
): WordsAt {
  const makers = new Map<MessageDefinition, (seconds: number) => number[]>();
  return (message, seconds) => {
    if (!makers.has(message)) makers.set(message, makerOf(message, messages, seed, onWarning));
    return makers.get(message)!(seconds);
  };
}

function makerOf(
  message: MessageDefinition,
  all: readonly MessageDefinition[],
  seed: number,
  onWarning: (message: string) => void,
): (seconds: number) => number[] {
  const random = seededRandom(seed, `values ${message.name}`);
  const signals = new Map<ValueField, Signal>();
  const signalFor = (field: ValueField): Signal => {
    if (!signals.has(field)) signals.set(field, signalOf(field, random));
    return signals.get(field)!;
  };
  // Where fields overlap, the narrower one goes last, and so keeps its meaning.
  const fields = leavesOf(message.fields)
    .map(({ field }) => field)
    .sort((a, b) => b.bits - a.bits);
  const selectors = message.when.map(testOf);

  /** Starts from the fields' own values, and changes those that break a taboo until none does. */
  const make = (seconds: number, taboos: readonly Taboo[]): { words: number[]; sound: boolean } => {
    const words = new Array<number>(message.wordCount).fill(0);
    for (const field of fields) writeField(field, signalFor(field)(seconds), words);
    for (let attempt = 0; attempt < ALL_ATTEMPTS; attempt++) {
      for (const { field, values } of message.when) writeField(field, values[attempt % values.length], words);
      const broken = taboos.filter((taboo) => taboo.every(({ holds }) => holds(words)));
      if (broken.length === 0 && selectors.every((holds) => holds(words))) {
        // A neighbour's field may lie past this message's end.
        return { words: words.slice(0, message.wordCount), sound: true };
      }
      for (const { field } of broken.flat()) {
        if (attempt < PLAUSIBLE_ATTEMPTS)
          writeField(field, signalFor(field)(seconds + 2 * (attempt + 1)), words);
        else writeBits(field, BigInt(Math.floor(random() * 2 ** 32)), words);
      }
    }
    return { words: words.slice(0, message.wordCount), sound: false };
  };

  const taboos = message.rejectWhen.map((condition) => tabooOf([condition]));
  if (!make(0, taboos).sound) {
    onWarning(`found no values for ${message.name} that meet its when and avoid its rejectWhen`);
    taboos.length = 0;
  }
  // An ICD may mean two messages to match the same words, so these count only where they can be kept.
  for (const taboo of neighboursTaboos(message, all)) {
    if (make(0, [...taboos, taboo]).sound) taboos.push(taboo);
  }
  return (seconds) => make(seconds, taboos).words;
}

function tabooOf(conditions: readonly Condition[]): Taboo {
  return conditions.map((condition) => ({ field: condition.field, holds: testOf(condition) }));
}

/** The words should not select another layout of the subaddress, nor make any other reader reject them. */
function neighboursTaboos(message: MessageDefinition, all: readonly MessageDefinition[]): Taboo[] {
  const { rt, direction, subaddress, modeCode, receiver } = message;
  return all.flatMap((other) => {
    const isSibling =
      other !== message &&
      other.rt === rt &&
      other.direction === direction &&
      other.subaddress === subaddress &&
      other.modeCode === modeCode;
    if (isSibling && other.when.length > 0) return [tabooOf(other.when)];
    const receives =
      other.direction === 'receive' && other.rt === receiver?.rt && other.subaddress === receiver.subaddress;
    return isSibling || receives ? other.rejectWhen.map((fault) => tabooOf([...other.when, fault])) : [];
  });
}
