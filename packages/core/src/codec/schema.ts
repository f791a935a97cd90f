/** A payload's type as plain data, which discovery carries to tools that do not have its codec. */
export type Schema =
  | ProtobufSchema
  | { readonly encoding: 'json'; readonly jsonSchema?: Readonly<Record<string, unknown>> }
  | { readonly encoding: 'text' | 'bytes' };

/** A protobuf type with all that it refers to. Names are any text: they are keys in values, never code. */
export interface ProtobufSchema {
  readonly encoding: 'protobuf';
  /** The payload's type: a key of `messages`. */
  readonly type: string;
  /** Fields by their message's dotted name, in the order in which decoded values list them. */
  readonly messages: Readonly<Record<string, readonly FieldSchema[]>>;
  /** Numbers by their names, by their enum's dotted name. An enum field's value is a number. */
  readonly enums?: Readonly<Record<string, Readonly<Record<string, number>>>>;
  readonly description?: string;
  /** How often each concrete topic is expected. Tools judge staleness by it. */
  readonly rateHz?: number;
}

/** One field of a protobuf message. */
export interface FieldSchema {
  readonly name: string;
  readonly number: number;
  /** A protobuf scalar type, such as `sint32`, or a key of `messages` or `enums`. 64-bit integers are bigints. */
  readonly type: string;
  /**
   * Without a rule, a scalar that was not sent decodes as zero and a message as absent. `optional` is absent
   * when not sent, and sent even when zero. `repeated` is an array, empty when not sent.
   */
  readonly rule?: 'optional' | 'required' | 'repeated';
  /** Leaves a repeated field out of the decoded value when it has no elements. */
  readonly omitEmpty?: boolean;
  /** Makes the field a map, with keys of this scalar type. Its value is a plain object. */
  readonly keyType?: string;
  /** At most one of the fields that share this name is set. */
  readonly oneof?: string;
  /** `false` writes repeated numbers one by one, as proto2 does. */
  readonly packed?: boolean;
  /** A proto2 default, taken when the field was not sent. 64-bit integers are decimal, bytes base64. */
  readonly default?: string | number | boolean;
  /** On an integer field, names by number: a value with a name decodes as that name, and encodes from either. */
  readonly labels?: Readonly<Record<string, string>>;
  readonly unit?: string;
  readonly description?: string;
  /** The ranges within which the value is normal. Tools show a value outside them. */
  readonly limits?: { readonly warning?: ValueRange; readonly alarm?: ValueRange };
}

/** A range that includes its ends. */
export interface ValueRange {
  readonly min?: number;
  readonly max?: number;
}
