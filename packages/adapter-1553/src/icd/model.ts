import type { ValueRange } from '@longeron/core';

/** A message has at most this many data words, of this many bits. */
export const MAX_WORDS = 32;
export const WORD_BITS = 16;

/** How a field's bits become a value. The last three are formats of TIP's DTS1553 files. */
export type FieldType =
  | 'uint'
  | 'int'
  | 'bool'
  | 'sign-magnitude'
  | 'bcd'
  | 'ascii'
  | 'float32'
  | 'float64'
  | 'mil1750a'
  | 'float16-hex'
  | 'float-gps'
  | 'float-caps';

/** Which end comes first. */
export type Order = 'msb-first' | 'lsb-first';

/** A run of bits within one word. */
export interface BitRun {
  /** The word's place among the data words, from 0. */
  readonly index: number;
  /** How many of the word's bits lie below the run. */
  readonly shift: number;
  readonly bits: number;
}

/** The ranges within which a value is normal, ends included. */
export interface Limits {
  readonly warning?: ValueRange;
  readonly alarm?: ValueRange;
}

/** A field that holds one value. */
export interface ValueField {
  readonly name: string;
  readonly type: FieldType;
  readonly bits: number;
  /** Where its bits are, most significant first, with bit order and word order worked out. */
  readonly runs: readonly BitRun[];
  /** value = raw × scale + offset */
  readonly scale: number;
  readonly offset: number;
  readonly unit?: string;
  readonly description?: string;
  /** Names by number, from the ICD's `enum`. */
  readonly labels?: Readonly<Record<string, string>>;
  readonly limits?: Limits;
}

/** A field that nests a layout. Its fields are already placed in the message. */
export interface GroupField {
  readonly name: string;
  readonly type: 'group';
  /** How many of the message's bits come before it. */
  readonly position: number;
  readonly fields: readonly Field[];
  readonly description?: string;
}

/** A field of a message. Spare bits have none. */
export type Field = ValueField | GroupField;

/** One entry of `when` or `rejectWhen`. */
export interface Condition {
  /** The field's name, after those of the groups that hold it. */
  readonly path: readonly string[];
  readonly field: ValueField;
  /** The condition holds when the field has any of these values. */
  readonly values: readonly Value[];
}

/** One message of an ICD. */
export interface MessageDefinition {
  readonly name: string;
  readonly rt: number;
  /** As the terminal sees it. */
  readonly direction: 'receive' | 'transmit';
  /** 0 for a mode code, which also matches on subaddress 31. */
  readonly subaddress: number;
  /** 16 to 31: the message is that mode code's data word. */
  readonly modeCode?: number;
  /** Narrows a `transmit` message to RT-to-RT transfers that go to this terminal. */
  readonly receiver?: { readonly rt: number; readonly subaddress: number };
  /** Channel ids and TMATS names. Empty means all. */
  readonly channels: readonly (number | string)[];
  /** A TIP file's bus name: like a name in `channels`, but it means all when no channel has it. */
  readonly busName?: string;
  /** The ICD's `rate`: how often it is expected. */
  readonly rateHz?: number;
  readonly description?: string;
  /** How many data words the whole message has. */
  readonly wordCount: number;
  readonly fields: readonly Field[];
  /** The message matches only when all of these hold. */
  readonly when: readonly Condition[];
  /** The message is faulty when any of these holds. */
  readonly rejectWhen: readonly Condition[];
}

/** A field's value. Unscaled integers of more than 53 bits are bigints. Text and enum labels are strings. */
export type Value = number | bigint | boolean | string;

/** Values by field name. A field past the words that were sent is absent. */
export interface Values {
  readonly [field: string]: Value | Values | undefined;
}

/** A value outside its limits, or bits that are no value of their type. */
export interface Violation {
  /** The field's name, dotted where it is nested. */
  readonly field: string;
  /** `invalid` is a BCD field with a digit over 9, which is absent from the values. */
  readonly level: 'warning' | 'alarm' | 'invalid';
}

/** What an ICD makes of a transaction. */
export interface DecodedMessage<V = Values> {
  /** Its name, as the ICD writes it. */
  readonly message: string;
  /** ISO 8601 in UTC, with nine decimals. */
  readonly time: string;
  /** The recorder's channel id: one channel for each dual-redundant bus. */
  readonly channel: number;
  /** Which of the channel's two redundant wires carried it. */
  readonly bus: 'A' | 'B';
  /** In engineering units, by field name. A field past the words that were sent is absent. */
  readonly values: V;
  /** Present only when there are any. */
  readonly violations?: readonly Violation[];
}

/** A value field, and the names that lead to it. */
export interface Leaf {
  readonly path: readonly string[];
  readonly field: ValueField;
}

/** Every value field, nested ones included, in the ICD's order. */
export function leavesOf(fields: readonly Field[], parents: readonly string[] = []): Leaf[] {
  return fields.flatMap((field) => {
    const path = [...parents, field.name];
    return field.type === 'group' ? leavesOf(field.fields, path) : [{ path, field }];
  });
}

/** How many words must be sent for the field to be present. */
export function wordsNeeded(field: ValueField): number {
  return Math.max(...field.runs.map((run) => run.index)) + 1;
}

export function isScaled(field: Pick<ValueField, 'scale' | 'offset'>): boolean {
  return field.scale !== 1 || field.offset !== 0;
}

export function isIntegerType(type: string): boolean {
  return type === 'uint' || type === 'int' || type === 'sign-magnitude' || type === 'bcd';
}

/** What `typeof` gives for the field's values, enum labels aside. */
export function kindOf(field: ValueField): 'number' | 'bigint' | 'boolean' | 'string' {
  if (field.type === 'bool') return 'boolean';
  if (field.type === 'ascii') return 'string';
  return isIntegerType(field.type) && field.bits > 53 && !isScaled(field) ? 'bigint' : 'number';
}
