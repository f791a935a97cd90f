// What the longeron command needs. There is no promise of compatibility.
export { ChannelTraffic, MAX_CHANNELS } from './health/channel-traffic.js';
export * from './icd/internal.js';
export { BROADCAST_RT, isModeSubaddress } from './protocol/command-word.js';
export { modeCodeName } from './protocol/mode-codes.js';
export { millisecondsOf, parseTime } from './protocol/time.js';
export * from './simulator/internal.js';
export { SourceMatcher } from './source-matcher.js';
export { contentsOf } from './sources/losses.js';
export {
  commandPattern,
  replySchema,
  requestSchema,
  suitsTerminal,
  terminalPattern,
  terminalSchema,
} from './commanding/definitions.js';
export { HEALTH_PATTERN, HEALTH_SCHEMA } from './topics/health.js';
export { RAW_PATTERN, RAW_SCHEMA } from './topics/raw.js';
