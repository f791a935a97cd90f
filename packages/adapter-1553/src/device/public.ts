export {
  commandService,
  terminalTopic,
  type CommandReply,
  type CommandRequest,
} from '../commanding/definitions.js';
export type { TransmitOptions } from '../commanding/permissions.js';
export type {
  BusController,
  Device,
  DeviceContext,
  DeviceFactory,
  RemoteTerminal,
  Subaddresses,
  Transfer,
} from './device.js';
export type { DeviceOptions } from './open-device.js';
export { transactionFromWords, type MonitoredWords } from './transaction-from-words.js';
