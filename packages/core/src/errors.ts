/** The stable codes of Longeron's own errors. A later release may add more. */
export type ErrorCode =
  /** A pattern, parameter or topic name is malformed, or the broker cannot carry it. */
  | 'INVALID_TOPIC'
  /** An option, URL, header or config file is wrong. */
  | 'INVALID_OPTION'
  /** A value does not fit its type, so it was not encoded. */
  | 'INVALID_VALUE'
  /** A payload does not decode. */
  | 'INVALID_PAYLOAD'
  /** A schema does not describe a usable type. */
  | 'INVALID_SCHEMA'
  /** An ICD has mistakes. */
  | 'INVALID_ICD'
  /** A recording or other source cannot be read. */
  | 'INVALID_SOURCE'
  /** A recording is whole, but has no MIL-STD-1553 channel. */
  | 'NO_1553_DATA'
  /** An interface card or the simulator failed. */
  | 'DEVICE_FAILED'
  /** No package provides the URL's scheme. */
  | 'TRANSPORT_NOT_FOUND'
  /** The transport or broker lacks a capability that the call needs. */
  | 'UNSUPPORTED'
  /** The broker cannot be reached. */
  | 'CONNECT_FAILED'
  /** The connection broke, and messages may have gone with it. */
  | 'CONNECTION_LOST'
  /** The credentials or the permissions do not allow this. */
  | 'NOT_AUTHORIZED'
  /** The broker failed or refused for another reason. */
  | 'BROKER_ERROR'
  /** A message is over the broker's limit. */
  | 'MESSAGE_TOO_LARGE'
  /** A queue reached its bound, and messages were dropped or refused. */
  | 'BUFFER_FULL'
  /** Middleware turned a message away. */
  | 'MESSAGE_REFUSED'
  /** A handler threw, on every attempt that it had. */
  | 'HANDLER_FAILED'
  /** No answer came in time. */
  | 'TIMEOUT'
  /** The caller's signal was aborted. */
  | 'ABORTED'
  /** The bus is closed. */
  | 'CLOSED';

/** Every error that Longeron throws or reports. */
export class LongeronError extends Error {
  override readonly name = 'LongeronError';
  /** One of Longeron's codes, or the code of the error that a server threw while answering a request. */
  readonly code: ErrorCode | (string & {});
  /** The topic concerned, where there is one. */
  readonly topic: string | undefined;

  constructor(
    code: ErrorCode | (string & {}),
    message: string,
    options: { cause?: unknown; topic?: string } = {},
  ) {
    super(message, { cause: options.cause });
    this.code = code;
    this.topic = options.topic;
  }
}

/** The text of anything that can be thrown. */
export function messageOf(thrown: unknown): string {
  try {
    return thrown instanceof Error ? thrown.message || thrown.name : String(thrown);
  } catch {
    return 'an error that has no text';
  }
}

/** Keeps a LongeronError as it is, and gives anything else a code and a place. */
export function asLongeronError(
  thrown: unknown,
  code: ErrorCode,
  place: string,
  topic?: string,
): LongeronError {
  if (thrown instanceof LongeronError) return thrown;
  return new LongeronError(code, `${place}: ${messageOf(thrown)}`, { cause: thrown, topic });
}
