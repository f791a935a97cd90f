import { LongeronError, type ErrorCode } from '@longeron/core';
import { ReasonCodes } from 'mqtt';
import type { Settings } from '../settings.js';
import { Reason, reasonOf } from './protocol.js';

const PERMISSIONS = "check the broker's access rules for this user";
const CREDENTIALS = 'check the user, password, token or certificate';

const REFUSALS = new Map<number, [ErrorCode, string]>([
  [Reason.notAuthorized, ['NOT_AUTHORIZED', PERMISSIONS]],
  [Reason.filterInvalid, ['INVALID_TOPIC', "check the broker's rules for topics"]],
  [Reason.topicInvalid, ['INVALID_TOPIC', "check the broker's rules for topics"]],
  [Reason.packetTooLarge, ['MESSAGE_TOO_LARGE', "send less, or raise the broker's limit"]],
  [Reason.retainUnsupported, ['UNSUPPORTED', 'turn on retained messages in the broker']],
  [Reason.qosUnsupported, ['UNSUPPORTED', 'allow QoS 1 in the broker']],
  [Reason.sharingUnsupported, ['UNSUPPORTED', 'turn on shared subscriptions in the broker']],
  [Reason.wildcardsUnsupported, ['UNSUPPORTED', 'turn on wildcard subscriptions in the broker']],
]);

const LOGIN_REFUSALS = new Set<number>([
  Reason.badCredentials311,
  Reason.notAuthorized311,
  Reason.badCredentials,
  Reason.notAuthorized,
  Reason.banned,
  Reason.badAuthenticationMethod,
]);

export const reasonText = (reason: number): string =>
  ReasonCodes[reason as keyof typeof ReasonCodes]?.toLowerCase() || `reason code ${reason}`;

export const isVersionRefusal = (reason: number | undefined): boolean =>
  reason === Reason.unacceptableProtocol || reason === Reason.unsupportedVersion;

/** The broker said no to one publish or subscription. `action` is such as `a message on a/b`. */
export function refusal(name: string, action: string, reason: number, topic: string): LongeronError {
  const [code, advice] = REFUSALS.get(reason) ?? ['BROKER_ERROR', "see the broker's log"];
  return new LongeronError(code, `${name} refused ${action} (${reasonText(reason)}); ${advice}`, { topic });
}

/** Core's own report of a loss names the broker, and quotes this. */
export const connectionLost = (cause: Error): LongeronError =>
  new LongeronError('CONNECTION_LOST', cause.message, { cause });

export function connectFailure(settings: Settings, cause: Error): LongeronError {
  const reason = reasonOf(cause);
  // The client also gives "malformed packet" when it is the one that cannot read the other side.
  const [code, message] =
    reason === undefined || reason === Reason.malformedPacket
      ? unreachable(settings, cause)
      : turnedAway(settings, reason);
  return new LongeronError(code, message, { cause });
}

function turnedAway({ name }: Settings, reason: number): [ErrorCode, string] {
  const refused = `${name} refused the connection (${reasonText(reason)})`;
  if (LOGIN_REFUSALS.has(reason)) return ['NOT_AUTHORIZED', `${refused}; ${CREDENTIALS}`];
  if (isVersionRefusal(reason))
    return ['CONNECT_FAILED', `${refused}; leave out version, or use another broker`];
  if (reason === Reason.identifierRejected || reason === Reason.clientIdInvalid) {
    return ['CONNECT_FAILED', `${refused}; set a clientIdPrefix that it allows`];
  }
  return ['CONNECT_FAILED', `${refused}; see the broker's log`];
}

function unreachable({ name, protocol, connectTimeoutMs }: Settings, cause: Error): [ErrorCode, string] {
  const code = 'code' in cause ? String(cause.code) : '';
  const failed = (what: string, advice: string): [ErrorCode, string] => [
    'CONNECT_FAILED',
    `cannot reach ${name} (${what}); ${advice}`,
  ];
  // OpenSSL's messages are whole log lines, of which `reason` is the readable part.
  const detail = 'reason' in cause && typeof cause.reason === 'string' ? cause.reason : cause.message || code;

  if (code === 'ECONNREFUSED') return failed('connection refused', 'start a broker, or use memory://');
  if (code === 'ENOTFOUND' || code === 'EAI_AGAIN') return failed('unknown host', 'check its name');
  if (isTimeout(cause)) return failed(`no answer within ${connectTimeoutMs} ms`, 'check the host and port');
  if (/ALERT_.*(CERTIFICATE|UNKNOWN_CA)/.test(code)) {
    return [
      'NOT_AUTHORIZED',
      `${name} refused the connection (${detail}); give a cert and key that it trusts`,
    ];
  }
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID') return failed(detail, 'use a host that its certificate names');
  if (/CERT|UNABLE_TO_VERIFY/.test(code))
    return failed(detail, "set ca to the file of its certificate's authority");
  const isSecure = protocol === 'mqtts' || protocol === 'wss';
  const scheme = isSecure
    ? 'with TLS, and whether it wants a cert and key'
    : 'without TLS (else use mqtts://)';
  return failed(
    detail,
    `check that the port serves MQTT${protocol.startsWith('ws') ? ' over websockets' : ''} ${scheme}`,
  );
}

/** The client marks its own deadline by its text alone. */
export const isTimeout = (cause: unknown): boolean =>
  cause instanceof Error && cause.message === 'connack timeout';
