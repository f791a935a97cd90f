import type { ProtobufSchema } from '../codec/schema.js';

/** A protobuf type whose all-zero value has an empty payload. */
export const READING: ProtobufSchema = {
  encoding: 'protobuf',
  type: 'Reading',
  messages: {
    Reading: [
      { name: 'count', number: 1, type: 'uint32', unit: 'ft' },
      { name: 'label', number: 2, type: 'string' },
    ],
  },
};

export interface Reading {
  count: number;
  label: string;
}
