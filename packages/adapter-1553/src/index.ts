export type { AdapterOptions } from './adapter-options.js';
export { startAdapter, type Adapter } from './adapter.js';
export {
  commandService,
  terminalTopic,
  type CommandReply,
  type CommandRequest,
} from './commanding/definitions.js';
export type { TransmitOptions } from './commanding/permissions.js';
export { checkOptions, component as default, type ComponentOptions } from './component.js';
export type {
  BusController,
  Device,
  DeviceContext,
  DeviceFactory,
  RemoteTerminal,
  Subaddresses,
  Transfer,
} from './device/device.js';
export type { DeviceOptions } from './device/open-device.js';
export { transactionFromWords, type MonitoredWords } from './device/transaction-from-words.js';
export type { AdapterStats } from './health/health-monitor.js';
export type { ErrorCounts, Health, InputGaps, MessageHealth, SubaddressHealth } from './health/health.js';
export type { BitNumbering } from './icd/check/position.js';
export type { ByteOptions, Icd } from './icd/icd.js';
export { loadIcd, parseIcd, type IcdOptions } from './icd/load.js';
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
} from './icd/model.js';
export { parseCommandWord, type CommandWord } from './protocol/command-word.js';
export { parseStatusWord, type StatusFlag, type StatusWord } from './protocol/status-word.js';
export type { Transaction, TransactionError } from './protocol/transaction.js';
export { openSource } from './sources/open-source.js';
export type { SourceOptions } from './sources/source-options.js';
export type { Damage, DamageKind, DatagramStats, Source, SourceStats } from './sources/source.js';
export type { ByteStream } from './sources/stream.js';
export { healthTopic } from './topics/health.js';
export { rawTopic } from './topics/raw.js';
