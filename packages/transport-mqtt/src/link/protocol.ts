export type Version = '5' | '3.1.1';

/** The longest remaining length that MQTT can write, with its fixed header. */
export const MAX_PACKET_BYTES = 268_435_455 + 5;

/** Packet ids run from 1 to this, so it is also the highest Receive Maximum. */
export const MAX_PACKET_ID = 0xffff;

/** The reason codes that change what we do. Those below 0x80 are MQTT 3.1.1's refusals of a connection. */
export const Reason = {
  unacceptableProtocol: 0x01,
  identifierRejected: 0x02,
  badCredentials311: 0x04,
  notAuthorized311: 0x05,
  noSubscriptionExisted: 0x11,
  unspecified: 0x80,
  malformedPacket: 0x81,
  protocolError: 0x82,
  unsupportedVersion: 0x84,
  clientIdInvalid: 0x85,
  badCredentials: 0x86,
  notAuthorized: 0x87,
  banned: 0x8a,
  badAuthenticationMethod: 0x8c,
  filterInvalid: 0x8f,
  topicInvalid: 0x90,
  packetTooLarge: 0x95,
  payloadInvalid: 0x99,
  retainUnsupported: 0x9a,
  qosUnsupported: 0x9b,
  sharingUnsupported: 0x9e,
  wildcardsUnsupported: 0xa2,
} as const;

/** The reason code in an error from the client, or in the cause of one of ours. */
export function reasonOf(error: unknown): number | undefined {
  if (!(error instanceof Error)) return undefined;
  return 'code' in error && typeof error.code === 'number' ? error.code : reasonOf(error.cause);
}

/** The size of a whole packet, given the size of what follows its fixed header. */
export const packetBytes = (remaining: number): number => 1 + withLength(remaining);

/** A size, plus that of the variable-length integer that announces it. */
export function withLength(bytes: number): number {
  return bytes + (bytes < 0x80 ? 1 : bytes < 0x4000 ? 2 : bytes < 0x200000 ? 3 : 4);
}
