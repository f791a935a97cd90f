// For Longeron's own packages. Nothing here is kept compatible from one release to the next.
export { deferred, type Deferred } from './bus/deferred.js';
export { capabilitiesOf, transportNameOf } from './bus/describe-link.js';
export { codecFor } from './codec/codec-for.js';
export { discover, type Directory } from './discovery/discover.js';
export type { Entry, Role } from './discovery/protocol.js';
export { messageOf } from './errors.js';
export { KEEPS_EMPTY } from './inbound/intake.js';
export { isEncrypted } from './middleware/encryption.js';
export { checkOptions, is, type Rule } from './options.js';
export { decodeText } from './text/decode-text.js';
export { safeIdentifiers } from './text/safe-identifiers.js';
export { stringify } from './text/stringify.js';
export {
  literalLevel,
  matchPattern,
  parseFilterOrPattern,
  parsePattern,
  patternOfFilter,
} from './topic/pattern.js';
export { loadTransport } from './transport/load-transport.js';
export { findPackage, importFrom, type UserModule } from './user-module.js';
export { interned } from './text/interned.js';
