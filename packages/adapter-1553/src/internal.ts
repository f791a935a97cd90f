// What the longeron command needs. There is no promise of compatibility.
export { UdpWriter } from './chapter10/udp-writer.js';
export {
  commandPattern,
  replySchema,
  requestSchema,
  suitsTerminal,
  terminalPattern,
  terminalSchema,
} from './commanding/definitions.js';
export { ChannelTraffic, MAX_CHANNELS } from './health/channel-traffic.js';
export type { MatchSink } from './icd/matcher.js';
export { kindOf, leavesOf } from './icd/model.js';
export { rangeOf } from './icd/values/field-types.js';
export { decodedPattern, decodedSchema } from './icd/wire/schema.js';
export { BROADCAST_RT, isModeSubaddress } from './protocol/command-word.js';
export { modeCodeName } from './protocol/mode-codes.js';
export { millisecondsOf, parseTime } from './protocol/time.js';
export { recordSimulation } from './simulator/record.js';
export { simulatorSource } from './simulator/source.js';
export { SourceMatcher } from './source-matcher.js';
export { parseEndpoint } from './sources/endpoint.js';
export { contentsOf } from './sources/losses.js';
export { HEALTH_PATTERN, HEALTH_SCHEMA } from './topics/health.js';
export { RAW_PATTERN, RAW_SCHEMA } from './topics/raw.js';
export { pause } from './until.js';
