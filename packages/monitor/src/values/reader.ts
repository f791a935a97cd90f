import type { Codec, FieldSchema, ProtobufSchema, Schema } from '@longeron/core';
import { codecFor, messageOf } from '@longeron/core/internal';
import type { TopicAnswer } from '../api.js';
import { shapeOf, type Shape } from './shape.js';

/** A payload as far as it can be understood. */
export interface Reading {
  readonly format: TopicAnswer['format'];
  /** Absent for bytes. */
  readonly value?: unknown;
  readonly problem?: string;
}

/** Reads the payloads of all topics that share one schema, or have none. */
export class Reader {
  readonly shape: Shape;
  readonly hasLimits: boolean = false;
  readonly hasUnits: boolean = false;
  readonly expectedRateHz: number | undefined;
  readonly description: string | undefined;
  /** Gives labelled fields as their names. */
  readonly codec: Codec<unknown> | undefined;
  /** Gives them as numbers, which plots and limits need, and which a name shared by several would hide. */
  readonly #numericCodec: Codec<unknown> | undefined;

  /** Throws if the schema is not usable. */
  constructor(readonly schema?: Schema) {
    this.codec = this.#numericCodec = schema && codecFor(schema);
    this.shape = shapeOf(schema);
    if (schema?.encoding !== 'protobuf') return;
    const fields = Object.values(schema.messages).flat();
    if (fields.some(({ labels }) => labels)) this.#numericCodec = codecFor(withoutLabels(schema));
    this.hasLimits = fields.some(({ limits }) => limits);
    this.hasUnits = fields.some(({ unit }) => unit);
    this.expectedRateHz = schema.rateHz || undefined;
    this.description = schema.description;
  }

  read(payload: Uint8Array): Reading {
    if (!this.schema || !this.#numericCodec) return guess(payload);
    try {
      return { format: this.schema.encoding, value: this.#numericCodec.decode(payload) };
    } catch (error) {
      return { ...guess(payload), problem: `The payload does not fit its schema: ${messageOf(error)}` };
    }
  }
}

export function hexOf(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join(' ');
}

function withoutLabels(schema: ProtobufSchema): ProtobufSchema {
  const strip = (fields: readonly FieldSchema[]): FieldSchema[] =>
    fields.map((field) => ({ ...field, labels: undefined }));
  const messages = Object.entries(schema.messages).map(([name, fields]) => [name, strip(fields)] as const);
  return { ...schema, messages: Object.fromEntries(messages) };
}

const utf8 = new TextDecoder();
/** Control characters that text does not have, and the mark of bytes that are not UTF-8. */
const NOT_TEXT = /[^\P{Cc}\t\n\r]|\ufffd/u;

function guess(payload: Uint8Array): Reading {
  const text = utf8.decode(payload);
  try {
    return { format: 'json', value: JSON.parse(text) as unknown };
  } catch {
    return NOT_TEXT.test(text) ? { format: 'bytes' } : { format: 'text', value: text };
  }
}
