export type { BitNumbering } from './check/position.js';
export type { ByteOptions, Icd } from './icd.js';
export { loadIcd, parseIcd, type IcdOptions } from './load.js';
export type {
  BitRun,
  Condition,
  DecodedMessage,
  Field,
  FieldType,
  GroupField,
  Limits,
  MessageDefinition,
  Value,
  ValueField,
  Values,
  Violation,
} from './model.js';
